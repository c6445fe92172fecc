#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "scarp/framework/grid.hpp"
#include "scarp/framework/random.hpp"

namespace scarp::test {

inline std::vector<double> gaussian_vector(std::size_t size, std::uint64_t seed = 1) {
  Random random(seed);
  std::vector<double> values(size);
  for (double& value : values) value = random.normal();
  return values;
}

/// height(x, y) plus Gaussian noise, at uniformly random sites in the grid's region.
template <class Height>
Points scattered(const Grid& grid, std::size_t count, Height height, double noise = 0,
                 std::uint64_t seed = 1) {
  Random random(seed);
  Points points;
  for (std::size_t i = 0; i < count; ++i) {
    const double x = random.uniform(grid.x.first, grid.x.last);
    const double y = random.uniform(grid.y.first, grid.y.last);
    points.x.push_back(x);
    if (!grid.is_curve()) points.y.push_back(y);
    points.z.push_back(height(x, y) + noise * random.normal());
  }
  return points;
}

/// A wave with a step in it, on the unit square.
inline double stepped_wave(double x, double y) {
  return 0.3 * std::sin(5 * x) * std::cos(4 * y) + (x + 0.4 * y > 0.7 ? 1 : 0);
}

inline Grid unit_grid(std::size_t nx, std::size_t ny = 1) { return Grid::over({0, 1, 0, 1}, nx, ny); }

}  // namespace scarp::test
