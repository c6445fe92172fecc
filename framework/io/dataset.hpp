#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "scarp/framework/grid.hpp"
#include "scarp/framework/points.hpp"
#include "scarp/framework/report.hpp"

namespace scarp {

/// What a file says about its numbers, carried from the input to the output.
struct Metadata {
  /// The coordinate system, in a form that GDAL reads; empty if unknown.
  std::string crs;
};

/// What a file held.
struct Dataset {
  /// The valid measurements, in the file's order.
  Points points;
  /// The file's own grid, if it is a raster, a matrix or a scan.
  std::optional<Grid> grid;
  /// Rows or cells without a measurement.
  std::size_t skipped = 0;
  std::string format;
  Metadata metadata;
  Notes notes;
};

/// A height for each node of a grid; NaN where there is none.
struct Raster {
  Grid grid;
  std::vector<double> heights;
  Metadata metadata;
};

}  // namespace scarp
