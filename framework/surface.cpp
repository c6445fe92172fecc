#include "scarp/framework/surface.hpp"

#include <algorithm>
#include <cmath>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/statistics.hpp"

namespace scarp {

Estimate Surface::on(const Grid& grid) const { return at(grid.nodes().sites()); }

Residuals Surface::residuals(const Points& points) const {
  Residuals result{.fitted = at(points.sites()).heights};
  for (std::size_t i = 0; i < points.size(); ++i) result.residual.push_back(points.z[i] - result.fitted[i]);
  // An l1 fit passes through many points, so the residuals alone would put the noise at zero.
  const double deviation = std::max(robust_deviation(result.residual), noise_level(points));
  const auto [low, high] = std::minmax_element(points.z.begin(), points.z.end());
  const double rounding = points.z.empty() ? 0 : 1e-6 * (*high - *low) + 1e-14 * std::abs(*high);
  for (const double r : result.residual) result.outlier.push_back(std::abs(r) > 3.5 * deviation + rounding);
  return result;
}

Points Surface::uncertainty() const {
  throw InputError("this method gives no standard deviations; tls does, alone or with smooth regularizers");
}

}  // namespace scarp
