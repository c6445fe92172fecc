#pragma once

#include <cstddef>
#include <functional>
#include <span>

namespace scarp {

namespace detail {
struct Samples;
}

/// The samples around one query point, as a selection rule sees them. Every span has size() entries, in one
/// order, and lasts until the rule returns.
class Window {
 public:
  explicit Window(detail::Samples& samples) : samples_(&samples) {}

  /// At least 1.
  std::size_t size() const;
  bool is_curve() const;
  /// The query point.
  double x() const;
  double y() const;
  /// As used here: after a search for the nearest `neighbors`, and after any widening.
  double radius() const;

  /// Each sample's index among the fitted points.
  std::span<const std::size_t> indices() const;
  /// Each sample's offset from the query point along x (u) and y (v; 0 on a curve), and its distance from it
  /// (s), all divided by the radius.
  std::span<const double> u() const;
  std::span<const double> v() const;
  std::span<const double> s() const;
  std::span<const double> z() const;
  /// The kernel's w(s).
  std::span<const double> kernel() const;

  /// The rule's result. Each starts at 1, and multiplies the sample's weight in the sum of squares; 0 drops
  /// the sample. One that is negative or not finite is an InputError.
  std::span<double> trust();

  /// z minus the least-squares polynomial of this degree (0 to 3), fitted with the method's weights times the
  /// present trust. Terms that the samples do not determine are left out. The next call overwrites the span.
  std::span<const double> residuals(std::size_t degree);

  /// For scarp's own rules.
  detail::Samples& samples() { return *samples_; }

 private:
  detail::Samples* samples_;
};

/// Decides how far each sample of a window is to be trusted. This one drops the highest:
///
///     [](Window& window) {
///       const auto z = window.z();
///       window.trust()[std::max_element(z.begin(), z.end()) - z.begin()] = 0;
///     }
///
/// It is called from several threads at once, and again for a window that has to be widened, so keep scratch
/// space in `thread_local` variables. If it drops every sample even then, the window is fitted without it and
/// counted as degraded.
using SelectionRule = std::function<void(Window&)>;

}  // namespace scarp
