#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "scarp/framework/io/dataset.hpp"

namespace scarp::detail {

/// The position, among a grid's values, of the node nearest to site i.
inline std::size_t nearest_node(const Grid& grid, Sites sites, std::size_t i) {
  const auto along = [](const Axis& axis, double coordinate) {
    return std::llround(std::clamp((coordinate - axis.first) / axis.spacing(), 0.0, axis.nodes - 1.0));
  };
  return along(grid.x, sites.x[i]) + (grid.is_curve() ? 0 : grid.x.nodes * along(grid.y, sites.y[i]));
}

/// For sites that lie on some of the grid's nodes; NaN at the others.
inline Raster raster_of(Sites sites, std::span<const double> values, const Grid& grid) {
  Raster raster{grid, std::vector(grid.size(), std::numeric_limits<double>::quiet_NaN())};
  for (std::size_t i = 0; i < sites.size(); ++i) raster.heights[nearest_node(grid, sites, i)] = values[i];
  return raster;
}

}  // namespace scarp::detail
