#include "scarp/framework/grid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"

namespace scarp {
namespace {

void validate_axis(const Axis& axis, char name) {
  if (!std::isfinite(axis.last - axis.first) || axis.last < axis.first) {
    throw InputError(fmt::format("the region runs from {0} = {1} to {0} = {2}; it must be finite and ascend",
                                 name, axis.first, axis.last));
  }
  if (axis.last == axis.first) {
    throw UndeterminedError(
        fmt::format("the region has no extent, as it holds only {} = {}: the points do not determine a fit; "
                    "add points, or "
                    "give a wider --region",
                    name, axis.first));
  }
  if (axis.nodes < 2) throw InputError(fmt::format("a grid needs at least 2 nodes along {}", name));
  if (axis.first + axis.spacing() == axis.first || axis.last - axis.spacing() == axis.last) {
    throw InputError(fmt::format("nodes {} apart cannot be told apart near {} = {}; use fewer",
                                 axis.spacing(), name, axis.last));
  }
}

std::size_t node_count(double cells) { return static_cast<std::size_t>(std::clamp(cells, 1.0, 1e15)) + 1; }

/// The number of equally spaced nodes from first to last on which all the coordinates lie, if at most
/// `limit`.
std::optional<std::size_t> lattice_nodes(std::span<const double> coordinates, double first, double last,
                                         double limit) {
  constexpr double slack = 0.02;  // of a cell: files round their coordinates
  const double length = last - first;
  double step = length;
  for (const double c : coordinates) {
    if (c - first > slack * length / limit) step = std::min(step, c - first);
  }
  const double cells = std::round(length / step);
  if (!(cells < limit)) return std::nullopt;
  for (const double c : coordinates) {
    const double position = (c - first) / length * cells;
    if (std::abs(position - std::round(position)) > slack) return std::nullopt;
  }
  return node_count(cells);
}

std::optional<Grid> lattice_of(const Points& points, const Region& region) {
  constexpr double fewest_points = 100;
  constexpr double most_nodes_per_point = 25;
  const auto count = static_cast<double>(points.size());
  if (count < fewest_points) return std::nullopt;
  const double limit = most_nodes_per_point * count;
  const auto nx = lattice_nodes(points.x, region.x0, region.x1, limit);
  if (!nx) return std::nullopt;
  if (points.is_curve()) return Grid::over(region, *nx);
  const auto ny = lattice_nodes(points.y, region.y0, region.y1, limit / static_cast<double>(*nx));
  return ny ? std::optional(Grid::over(region, *nx, *ny)) : std::nullopt;
}

}  // namespace

Region Region::bounding(Sites sites) {
  if (sites.size() == 0) throw InputError("there are no points");
  const auto ends = [](std::span<const double> values) {  // without branches, unlike std::minmax_element
    double low = values.empty() ? 0 : values[0];
    double high = low;
    for (const double value : values) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
    return std::pair(low, high);
  };
  const auto [x0, x1] = ends(sites.x);
  const auto [y0, y1] = ends(sites.y);
  return {x0, x1, y0, y1};
}

bool Axis::contains(double coordinate) const {
  const double rounding =
      4 * std::numeric_limits<double>::epsilon() * std::max(std::abs(first), std::abs(last));
  return coordinate >= first - rounding && coordinate <= last + rounding;
}

Grid Grid::over(const Region& region, std::size_t nx, std::size_t ny) {
  const Grid grid{{region.x0, region.x1, nx}, ny == 1 ? Axis{} : Axis{region.y0, region.y1, ny}};
  grid.validate();
  return grid;
}

Grid Grid::covering(const Points& points, std::size_t nx, std::size_t ny) {
  if (points.is_curve() != (ny == 1)) {
    throw InputError(points.is_curve() ? "a curve's grid has nodes along x only"
                                       : "a surface's grid needs at least 2 nodes along y");
  }
  return over(Region::bounding(points.sites()), nx, ny);
}

Grid Grid::with_spacing(const Region& region, double spacing) {
  if (!(spacing > 0) || !std::isfinite(spacing)) {
    throw InputError(fmt::format("the spacing must be positive, not {}", spacing));
  }
  const auto axis = [spacing](double first, double last, char name) {
    constexpr double rounding = 1e-6;  // of a cell
    validate_axis({first, last, 2}, name);
    const std::size_t nodes = node_count(std::ceil((last - first) / spacing - rounding));
    const double end = first + static_cast<double>(nodes - 1) * spacing;
    return Axis{first, std::abs(end - last) <= rounding * spacing ? last : end, nodes};
  };
  const bool curve = region.y0 == 0 && region.y1 == 0;
  const Grid grid{axis(region.x0, region.x1, 'x'), curve ? Axis{} : axis(region.y0, region.y1, 'y')};
  grid.validate();
  return grid;
}

Grid Grid::suited_to(const Points& points, const Region& region) {
  over(region, 2, points.is_curve() ? 1 : 2).validate();
  if (const auto lattice = lattice_of(points, region)) return *lattice;
  const auto count = static_cast<double>(points.size());
  if (points.is_curve()) return over(region, node_count(std::max(count, 200.0)));
  // Four nodes to a point let an edge fall between samples; past a million nodes, one to a point.
  const double nodes = std::max(std::clamp(4 * count, 64.0 * 64, 1024.0 * 1024), count);
  const double aspect = std::clamp((region.x1 - region.x0) / (region.y1 - region.y0), 1 / nodes, nodes);
  return over(region, node_count(std::round(std::sqrt(nodes * aspect))),
              node_count(std::round(std::sqrt(nodes / aspect))));
}

Grid Grid::suited_to(const Points& points) { return suited_to(points, Region::bounding(points.sites())); }

Points Grid::nodes(std::span<const double> heights) const {
  if (!heights.empty() && heights.size() != size()) {
    throw InputError(fmt::format("a grid of {} nodes was given {} heights", size(), heights.size()));
  }
  Points points{.z = {heights.begin(), heights.end()}};
  points.z.resize(size());
  points.x.reserve(size());
  if (!is_curve()) points.y.reserve(size());
  for (std::size_t j = 0; j < y.nodes; ++j) {
    for (std::size_t i = 0; i < x.nodes; ++i) points.x.push_back(x.at(i));
    if (!is_curve()) points.y.insert(points.y.end(), x.nodes, y.at(j));
  }
  return points;
}

void Grid::validate() const {
  if (static_cast<double>(x.nodes) * static_cast<double>(y.nodes) > static_cast<double>(max_nodes)) {
    throw InputError(fmt::format("a grid of {} x {} nodes is over the limit of {} nodes; use a coarser one",
                                 x.nodes, y.nodes, max_nodes));
  }
  validate_axis(x, 'x');
  if (!is_curve()) validate_axis(y, 'y');
}

}  // namespace scarp
