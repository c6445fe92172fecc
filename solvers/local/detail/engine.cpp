#include "scarp/solvers/local/detail/engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "scarp/framework/vectorized.hpp"
#include "scarp/solvers/local/detail/estimator.hpp"
#include "scarp/solvers/local/detail/inputs.hpp"

namespace scarp::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// On a curve the nearest sites are consecutive: bisect for the first of them.
double distance_along_curve(const Bands& bands, double x, std::size_t count) {
  const std::vector<double>& sites = bands.x();
  const std::size_t middle = bands.first_from(x);
  std::size_t first = middle - std::min(middle, count);
  for (std::size_t last = std::min(middle, sites.size() - count); first < last;) {
    const std::size_t probe = (first + last) / 2;
    const bool move_right = x - sites[probe] > sites[probe + count] - x;
    first = move_right ? probe + 1 : first;
    last = move_right ? last : probe;
  }
  return std::max(x - sites[first], sites[first + count - 1] - x);
}

double distance_on_surface(const Bands& bands, double x, double y, std::size_t count) {
  thread_local std::vector<double> storage;
  std::vector<double>& squares = storage;
  squares.clear();
  double bound = infinity;
  const auto keep_nearest = [&] {
    std::nth_element(squares.begin(), squares.begin() + static_cast<std::ptrdiff_t>(count) - 1,
                     squares.end());
    squares.resize(count);
    bound = squares.back();
  };
  bands.for_sites_outwards(x, y, bound, [&](std::size_t, double square) {
    squares.push_back(square);
    if (squares.size() == 2 * count) keep_nearest();
  });
  keep_nearest();
  return std::sqrt(bound);
}

}  // namespace

double radius_holding(const Bands& bands, double x, double y, std::size_t count) {
  count = std::min(count, bands.size());
  const double distance =
      bands.is_curve() ? distance_along_curve(bands, x, count) : distance_on_surface(bands, x, y, count);
  if (distance > 0) return distance;
  double bound = infinity;
  bands.for_sites_outwards(x, y, bound,
                           [&](std::size_t, double square) { bound = square > 0 ? square : bound; });
  return bound < infinity ? std::sqrt(bound) : 1;
}

Engine::Engine(const Points& points, MovingFit fit)
    : Engine(points, weighted_points(points), std::move(fit)) {}

Engine::Engine(const Points& points, const std::vector<std::size_t>& used, MovingFit fit)
    : fit_(std::move(fit)),
      point_count_(points.size()),
      bands_(used.size() == points.size() ? Bands(points.sites()) : Bands(points.subset(used).sites())),
      indices_(used.size()),
      heights_(used.size()),
      weights_(points.weights.empty() ? 0 : used.size()),
      covariances_(points.covariances) {
  fit_.validate();
  for (std::size_t i = 0; i < used.size(); ++i) {
    indices_[i] = used.size() == points.size() ? bands_.order()[i] : used[bands_.order()[i]];
    heights_[i] = points.z[indices_[i]];
    if (!weights_.empty()) weights_[i] = points.weights[indices_[i]];
  }
}

void Engine::gather(double x, double y, double radius, Samples& samples) const {
  // A sample within rounding of the rim is on it, so that a lattice's windows are all alike.
  const double rim = std::min(1e-12 + 1e-15 * (std::abs(x) + std::abs(y)) / radius, 1e-3);
  const double reach = radius * (1 + rim);
  std::vector<std::size_t>& positions = samples.indices;
  std::size_t count = 0;
  bands_.for_runs_near(x, y, reach, [&](std::size_t begin, std::size_t end) {
    if (positions.size() < count + (end - begin)) positions.resize(2 * (count + end - begin));
    for (std::size_t i = begin; i < end; ++i) {
      positions[count] = i;
      count += bands_.squared_distance(i, x, y) <= reach * reach ? 1 : 0;
    }
  });

  samples.fit = &fit_;
  samples.covariances = covariances_;
  samples.is_curve = bands_.is_curve();
  samples.x = x;
  samples.y = y;
  samples.radius = radius;
  samples.sampled = false;
  for (Column* column : {&samples.u, &samples.v, &samples.z, &samples.s, &samples.kernel, &samples.base}) {
    column->resize(count);
  }
  samples.trust.assign(count, 1);
  const double per_radius = 1 / radius;
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t i = positions[k];
    samples.u[k] = (bands_.x()[i] - x) * per_radius;
    samples.v[k] = (bands_.y()[i] - y) * per_radius;
    samples.z[k] = heights_[i];
    samples.base[k] = weights_.empty() ? 1 : weights_[i];
    samples.indices[k] = indices_[i];
  }
  vectorized(
      [&, u = samples.u.data(), v = samples.v.data(), s = samples.s.data(), w = samples.kernel.data()] {
#pragma omp simd
        for (std::size_t k = 0; k < padded(count); ++k) {
          const double distance = std::sqrt(u[k] * u[k] + v[k] * v[k]);
          w[k] = s[k] = distance > 1 - rim ? 1 : distance;
        }
      });
  fit_.kernel.apply(samples.kernel.span());
  vectorized([count, squared = fit_.power == 2, w = samples.kernel.data(), base = samples.base.data()] {
#pragma omp simd
    for (std::size_t k = 0; k < padded(count); ++k) base[k] *= squared ? w[k] * w[k] : w[k];
  });
}

Outcome Engine::estimate(double x, double y, Samples& samples) const {
  constexpr double growth = 1.5;
  const double radius = fit_.neighbors > 0 ? radius_holding(bands_, x, y, fit_.neighbors) : fit_.radius;
  const auto attempt = [&](std::size_t degree, bool select) -> std::optional<Outcome> {
    for (double factor = 1;; factor = std::min(growth * factor, fit_.widen)) {
      gather(x, y, factor * radius, samples);
      if (samples.size() >= term_count(samples.is_curve, degree)) {
        Window window(samples);
        if (select) fit_.rule(window);
        if (const auto fit = fit_window(samples, degree)) {
          return Outcome{.height = fit->height(),
                         .widened = factor > 1,
                         .least_squares = fit->fell_back,
                         .sampled = samples.sampled};
        }
      }
      if (factor >= fit_.widen) return std::nullopt;
    }
  };

  const bool has_rule = static_cast<bool>(fit_.rule);
  std::optional<Outcome> outcome = attempt(fit_.degree, has_rule);
  if (outcome) return *outcome;
  if (samples.size() == 0) return {.empty = true};
  for (std::size_t degree = fit_.degree; !outcome && degree > 0; --degree)
    outcome = attempt(degree - 1, has_rule);
  if (!outcome && has_rule) outcome = attempt(0, false);
  if (!outcome) return {.empty = true};
  outcome->degraded = true;
  return *outcome;
}

}  // namespace scarp::detail
