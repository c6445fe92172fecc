#pragma once

#include <cstddef>
#include <map>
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
  /// Such as "m" or "µm"; empty if unknown.
  std::string xy_unit;
  std::string z_unit;
  /// The instrument and the occasion, under X3P's names: "Date", "Instrument/Model" and so on.
  std::map<std::string, std::string> measurement;

  bool operator==(const Metadata&) const = default;
};

/// What a file held.
struct Dataset {
  /// The valid measurements: in the order of the rows of a table, or of the nodes of a grid.
  Points points;
  /// The file's own grid, if it is a raster, a matrix or a scan.
  std::optional<Grid> grid;
  /// Rows or cells without a measurement.
  std::size_t skipped = 0;
  /// For people: "LAS 1.4", "comma-separated text".
  std::string format;
  Metadata metadata;
  /// The warnings say what the reader had to guess. Show them.
  Notes notes;
};

/// A height for each node of a grid; NaN where there is none.
struct Raster {
  Grid grid;
  std::vector<double> heights;
  Metadata metadata;
};

/// The heights on the dataset's own grid or, if it has none, on the regular grid that its points lie on.
/// Nothing is interpolated: throws InputError for scattered points.
Raster to_raster(const Dataset& dataset);

}  // namespace scarp
