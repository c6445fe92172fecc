#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <vector>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/solvers/local/detail/engine.hpp"
#include "scarp/solvers/local/detail/estimator.hpp"
#include "scarp/solvers/local/detail/medoids.hpp"
#include "scarp/solvers/local/detail/reference.hpp"
#include "scarp/solvers/local/detail/subsets.hpp"
#include "scarp/solvers/local/rules.hpp"

namespace scarp {
namespace {

using detail::Column;
using detail::Patch;
using detail::Polynomial;
using detail::Samples;

void validate(const DensitySelection& options) {
  const auto require = [](bool holds, const char* rule, double value) {
    if (!holds) throw InputError(fmt::format("{}, not {}", rule, value));
  };
  require(options.p1 >= 1, "p1 must be at least 1", options.p1);
  require(options.p2.value_or(1) >= 1, "p2 must be at least 1", options.p2.value_or(1));
  require(std::abs(options.lambda) <= 50, "lambda must be from -50 to 50", options.lambda);
}

/// Trusts the samples before the first k > h with d(k) > p·k·d(h)/h, and returns how many they are. It leaves
/// the distances in `residuals`, and in `sorted`.
std::size_t keep_dense(Samples& samples, const Polynomial& reference, double p, Column& sorted) {
  const std::size_t n = samples.size();
  reference.distances(samples, samples.residuals);
  sort_into(samples.residuals, sorted);
  const std::size_t half = (n + 1) / 2;
  const double step = p * std::max(sorted[half - 1], rounding_error(reference)) / static_cast<double>(half);
  std::size_t kept = half;
  while (kept < n && sorted[kept] <= step * static_cast<double>(kept + 1)) ++kept;
  const double farthest = sorted[kept - 1];
  for (std::size_t i = 0; i < n; ++i) samples.trust[i] = samples.residuals[i] <= farthest ? 1 : 0;
  return kept;
}

/// Multiplies w by exp(λ t/T) in the upper cluster of the kept samples' distances.
void weigh_clusters(Samples& samples, std::span<const double> kept, double lambda) {
  const detail::Medoids medoids = detail::two_medoids(kept);
  const double rate = static_cast<double>(samples.fit->power) * lambda / (kept.back() - medoids.lower);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double distance = samples.residuals[i];
    if (samples.trust[i] > 0 && distance > medoids.border()) {
      samples.trust[i] = std::exp(rate * (distance - medoids.lower));
    }
  }
}

/// `guide` is what the reference is fitted to: the samples, and perhaps estimates beside them.
void select(Samples& samples, const Patch& guide, const DensitySelection& options) {
  thread_local Column storage;
  Column& sorted = storage;
  if (samples.size() < 3) return;
  const std::size_t degree = affordable_degree(samples);
  // In a small window the median distance falls short of the noise's.
  const auto spare = static_cast<double>(samples.size() - detail::term_count(samples.is_curve, degree));
  const double allowance = options.published ? 1 : 1 + 5 / spare;
  keep_dense(samples, reweighted_fit(guide, degree, options), allowance * options.p1, sorted);
  const Polynomial corrected = least_squares(samples, samples.trust, degree);
  const std::size_t kept =
      keep_dense(samples, corrected, allowance * options.p2.value_or(samples.is_curve ? 4 : 2), sorted);
  if (options.lambda != 0) weigh_clusters(samples, sorted.span().first(kept), options.lambda);
}

/// An estimate at each distinct site of a curve, ascending; NaN where there is none yet.
struct Trail {
  std::vector<double> x;
  std::vector<double> z;
};

void select_along(const Trail& trail, Samples& samples, const DensitySelection& options) {
  thread_local Patch guide;
  guide = samples;
  const auto first = std::lower_bound(trail.x.begin(), trail.x.end(), samples.x - samples.radius);
  for (std::size_t j = first - trail.x.begin();
       j < trail.x.size() && trail.x[j] <= samples.x + samples.radius; ++j) {
    if (std::isnan(trail.z[j])) continue;
    guide.u.push_back((trail.x[j] - samples.x) / samples.radius);
    guide.v.push_back(0);
    guide.z.push_back(trail.z[j]);
  }
  select(samples, guide, options);
}

/// The estimate at `front`, the window's last site, from its selected samples. The kernel is centred there,
/// and reaches back to the window's left end.
double look_ahead(Samples& samples, double front) {
  const double shift = (front - samples.x) / samples.radius;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples.u[i] -= shift;
    samples.base[i] = std::pow(samples.fit->kernel(std::abs(samples.u[i]) / (1 + shift)), samples.fit->power);
  }
  const auto fit = fit_window(samples, samples.fit->degree);
  return fit ? fit->height() : std::numeric_limits<double>::quiet_NaN();
}

}  // namespace

SelectionRule density_rule(const DensitySelection& options) {
  validate(options);
  return [options](Window& window) { select(window.samples(), window.samples(), options); };
}

SelectionRule asymmetric_density_rule(const Points& points, const MovingFit& fit,
                                      const DensitySelection& options) {
  validate(options);
  if (!points.is_curve())
    throw InputError("the asymmetric window is for curves, but the points are a surface");
  const auto trail = std::make_shared<Trail>();
  MovingFit sweep = fit;
  sweep.rule = [trail, options](Window& window) { select_along(*trail, window.samples(), options); };
  const detail::Engine engine(points, sweep);
  std::unique_copy(engine.bands().x().begin(), engine.bands().x().end(), std::back_inserter(trail->x));
  trail->z.assign(trail->x.size(), std::numeric_limits<double>::quiet_NaN());
  Samples samples;
  for (std::size_t j = 0; j < trail->x.size(); ++j) {
    trail->z[j] = engine.estimate(trail->x[j], 0, samples).height;
    const std::size_t front =
        std::upper_bound(trail->x.begin(), trail->x.end(), samples.x + samples.radius) - trail->x.begin() - 1;
    if (front > j) trail->z[front] = look_ahead(samples, trail->x[front]);
  }
  return sweep.rule;
}

}  // namespace scarp
