#pragma once

#include <array>
#include <vector>

#include "scarp/solvers/kriging/detail/facets.hpp"

namespace scarp::detail::kriging {

/// The surfaces that may hold a patch's centre, and the choice among them.
class Sides {
 public:
  /// `samples` turns the patch's indices into those of the facets.
  Sides(const CloudPatch& patch, const Facets& facets, const std::vector<std::size_t>& samples);

  /// Along the steps nearby.
  const Stretch& stretch() const { return stretch_; }
  /// The median of the centre's height over the surfaces, which has the least expected absolute error.
  double median_level();
  /// From 0 to 1, how surely each sample lies on the surface that has this height at the centre.
  CloudPatch::Values membership(double level) const;

 private:
  double votes() const;
  /// The rank just above the step at which most is at stake, or 0 if the candidates are one surface.
  std::size_t clearest_step() const;

  const CloudPatch& patch_;
  const Facets& facets_;
  CloudPatch::Values trust_{};
  CloudPatch::Values votes_{};
  /// The centre's height according to each sample's facet.
  CloudPatch::Values levels_{};
  /// The samples by level. Those from begin_ to end_ are still candidates.
  std::array<std::size_t, CloudPatch::capacity> order_{};
  std::size_t begin_ = 0;
  std::size_t end_;
  Stretch stretch_;
};

}  // namespace scarp::detail::kriging
