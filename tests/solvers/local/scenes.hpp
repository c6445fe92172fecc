#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "scarp/framework/random.hpp"
#include "scarp/solvers/fit.hpp"

namespace scarp::test {

/// Equally spaced samples of z(x), both ends included.
template <class Height>
Points curve(std::size_t count, double first, double last, Height height) {
  Points points = Grid::over({first, last}, count).nodes();
  for (std::size_t i = 0; i < count; ++i) points.z[i] = height(points.x[i]);
  return points;
}

/// Samples of z(x, y) at random sites in [0, 10]².
template <class Height>
Points scattered(std::size_t count, std::uint64_t seed, Height height) {
  Random random(seed);
  Points points;
  for (std::size_t i = 0; i < count; ++i) {
    points.x.push_back(random.uniform(0, 10));
    points.y.push_back(random.uniform(0, 10));
    points.z.push_back(height(points.x[i], points.y[i]));
  }
  return points;
}

/// The curve of the RMTLS paper, on [0, 10].
inline double bump(double x) { return 1.1 * (1 - x + 2 * x * x) * std::exp(-x * x / 4.5); }
inline double waves(double x, double y) { return 0.3 * std::sin(0.6 * x) * std::cos(0.5 * y); }

/// With Gaussian noise on every coordinate.
inline Points noisy(Points points, double sigma, std::uint64_t seed) {
  Random random(seed, 1);
  for (auto* column : {&points.x, &points.y, &points.z}) {
    for (double& value : *column) value += sigma * random.normal();
  }
  return points;
}

inline Estimate estimate(const Points& points, const std::string& method, const Points& at) {
  return fit(points, method).surface->at(at.sites());
}

/// The papers' s: Σ |estimate − truth| at the true sites.
inline double summed_error(const Points& points, const std::string& method, const Points& truth) {
  const std::vector<double> heights = estimate(points, method, truth).heights;
  double sum = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) sum += std::abs(heights[i] - truth.z[i]);
  return sum;
}

inline std::size_t windows(const Estimate& result, const std::string& kind) {
  return std::get<std::size_t>(result.notes.details.at("windows." + kind));
}

inline const std::vector<std::string> moving_fits{"mls", "mtls", "trmtls", "imtls", "rmtls"};

}  // namespace scarp::test
