#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "scarp/framework/objective.hpp"
#include "scarp/solvers/terms/detail/height_scale.hpp"

namespace scarp::detail {

/// An objective with the same minimiser as another, in numbers that floating point resolves.
///
/// Heights that lie farther from zero than their spread are measured from their median. And a fidelity that
/// is linear far out, as l1 and huber are, feels the same pull from a wild height at any distance, so that
/// height is drawn in. This changes the objective by a constant, unless the surface follows the height.
class Conditioned {
 public:
  enum class WildHeights { drawn_in, kept };

  /// The objective must outlive it.
  Conditioned(const Objective& original, WildHeights wild);

  /// If not, the original is as good.
  bool differs() const { return changed_.has_value(); }
  const Objective& objective() const { return changed_ ? *changed_ : original_; }
  /// What the original's value has more.
  double constant() const { return constant_; }

  /// From the original's unknowns to this objective's, and back.
  void lower(std::span<double> u) const;
  void raise(std::span<double> u) const;

  /// Whether the surface with the original's unknowns u has come near a height that was drawn in.
  bool is_followed(std::span<const double> u) const;
  /// Whether a surface through the wild heights could still resolve the others.
  bool is_resolvable() const;

 private:
  struct DrawnIn {
    std::size_t term;
    std::vector<std::size_t> rows;
  };

  void draw_in(Term& term, std::size_t index);

  const Objective& original_;
  HeightScale heights_;
  double shift_ = 0;
  double constant_ = 0;
  double farthest_ = 0;
  std::vector<DrawnIn> drawn_in_;
  std::optional<Objective> changed_;
};

}  // namespace scarp::detail
