#include "scarp/framework/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace scarp {
namespace {

using Indices = std::span<std::size_t>;

/// The residuals of the least-squares line or plane through a few points, scaled to the noise's variance.
struct Patch {
  std::vector<double> residuals;
  double rms;
};

void add_patch(const Points& points, Indices patch, std::vector<Patch>& patches) {
  const auto count = static_cast<double>(patch.size());
  const auto centred = [&](const std::vector<double>& column) {
    std::vector<double> values;
    for (const std::size_t i : patch) values.push_back(column[i] - column[patch[0]]);
    const double mean = std::reduce(values.begin(), values.end()) / count;
    for (double& value : values) value -= mean;
    return values;
  };
  const auto dot = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  const auto remove = [&](const std::vector<double>& direction, std::vector<double>& from) {
    const double share = dot(direction, from) / dot(direction, direction);
    for (std::size_t i = 0; i < from.size(); ++i) from[i] -= share * direction[i];
  };
  std::vector<double> z = centred(points.z);
  const std::vector<double> x = centred(points.x);
  std::vector<double> y = points.is_curve() ? std::vector<double>(patch.size()) : centred(points.y);
  const double y_spread = dot(y, y);
  double freedom = count - 1;
  if (dot(x, x) > 0) {
    remove(x, z);
    remove(x, y);
    --freedom;
  }
  if (dot(y, y) > 1e-12 * y_spread) {
    remove(y, z);
    --freedom;
  }
  if (freedom <= 0) return;
  const double rms = std::sqrt(dot(z, z) / freedom);
  for (double& r : z) r *= std::sqrt(count / freedom);
  patches.push_back({std::move(z), rms});
}

/// Halves the points along their longer side down to small patches. Only `budget` patches are visited.
void visit_patches(const Points& points, Indices part, std::size_t budget, std::vector<Patch>& patches) {
  const std::size_t smallest = points.is_curve() ? 4 : 5;
  if (part.size() < 2 * smallest) return add_patch(points, part, patches);
  const auto extent = [&](const std::vector<double>& column) {
    const auto [low, high] =
        std::minmax_element(part.begin(), part.end(), [&](auto a, auto b) { return column[a] < column[b]; });
    return column[*high] - column[*low];
  };
  const auto& along = points.is_curve() || extent(points.x) >= extent(points.y) ? points.x : points.y;
  const std::size_t half = part.size() / 2;
  std::nth_element(part.begin(), part.begin() + half, part.end(),
                   [&](auto a, auto b) { return along[a] < along[b]; });
  visit_patches(points, part.first(half), (budget + 1) / 2, patches);
  if (budget > 1) visit_patches(points, part.subspan(half), budget / 2, patches);
}

}  // namespace

double quantile(std::vector<double> values, double share) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return std::numeric_limits<double>::quiet_NaN();
  const double position = std::clamp(share, 0.0, 1.0) * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(position);
  std::nth_element(values.begin(), below, values.end());
  const double fraction = position - std::floor(position);
  return fraction == 0 ? *below : std::lerp(*below, *std::min_element(below + 1, values.end()), fraction);
}

double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

double robust_deviation(std::span<const double> residuals) {
  std::vector<double> sizes(residuals.size());
  std::transform(residuals.begin(), residuals.end(), sizes.begin(), [](double r) { return std::abs(r); });
  return 1.482602218505602 * median(std::move(sizes));
}

double noise_level(const Points& points) {
  if (points.size() == 0) return 0;
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<Patch> patches;
  visit_patches(points, order, 1024, patches);
  if (patches.empty()) return 0;

  // An outlier or an edge spoils its whole patch. Start from the quietest quarter, and admit those like them.
  std::vector<double> sizes(patches.size());
  std::transform(patches.begin(), patches.end(), sizes.begin(), [](const Patch& patch) { return patch.rms; });
  const double quiet = quantile(sizes, 0.25);
  double level = quiet;
  for (int round = 0; round < 3; ++round) {
    std::vector<double> residuals;
    for (const Patch& patch : patches) {
      if (patch.rms <= 3 * std::max(level, quiet))
        residuals.insert(residuals.end(), patch.residuals.begin(), patch.residuals.end());
    }
    level = robust_deviation(residuals);
  }
  return level;
}

}  // namespace scarp
