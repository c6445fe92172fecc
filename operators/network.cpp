#include "scarp/operators/network.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "scarp/framework/errors.hpp"
#include "scarp/operators/sparse_operator.hpp"

namespace scarp {
namespace {

/// The indices of one cell's five heights, and the step from each to its like in the cell above.
struct Cell {
  std::size_t i, j;
  std::size_t south_west, south_east, north_west, north_east, centre;
  std::size_t up;
};

template <class AddRows>
OperatorPointer cell_by_cell(const Space& space, AddRows add_rows) {
  if (space.basis() != Basis::trn) throw InputError("differences on a network need the trn basis");
  const std::size_t nx = space.grid().x.nodes;
  const std::size_t up = 2 * nx - 1;
  auto rows = std::make_shared<SparseOperator>(space.size());
  for (std::size_t j = 0; j + 1 < space.grid().y.nodes; ++j) {
    for (std::size_t i = 0; i + 1 < nx; ++i) {
      const std::size_t first = j * up + i;
      add_rows(Cell{i, j, first, first + 1, first + up, first + up + 1, first + nx, up}, *rows);
    }
  }
  return rows;
}

}  // namespace

Grid network_grid(const Points& points, const Region& region) {
  if (points.is_curve()) return Grid::suited_to(points, region);  // which Space then refuses for trn
  Grid::over(region, 2, 2).validate();
  const double cells = std::max(1.0, static_cast<double>(points.size()) / 32);
  const double aspect = std::clamp((region.x1 - region.x0) / (region.y1 - region.y0), 1 / cells, cells);
  const auto nodes = [](double count) { return static_cast<std::size_t>(std::lround(count)) + 1; };
  return Grid::over(region, nodes(std::sqrt(cells * aspect)), nodes(std::sqrt(cells / aspect)));
}

// The Cauchy-Crofton formula with four directions. A side on the boundary borders one cell, so it counts
// half.
OperatorPointer edge_differences(const Space& space) {
  constexpr double side = std::numbers::sqrt2 - 1;
  constexpr double spoke = side / std::numbers::sqrt2;
  return cell_by_cell(space, [&](const Cell& cell, SparseOperator& rows) {
    const auto edge = [&](std::size_t from, std::size_t to, double weight) {
      rows.append({{from, to}, {-weight, weight}});
    };
    edge(cell.south_west, cell.south_east, cell.j == 0 ? side / 2 : side);
    edge(cell.south_west, cell.north_west, cell.i == 0 ? side / 2 : side);
    if (cell.i + 2 == space.grid().x.nodes) edge(cell.south_east, cell.north_east, side / 2);
    if (cell.j + 2 == space.grid().y.nodes) edge(cell.north_west, cell.north_east, side / 2);
    for (const std::size_t corner : {cell.south_west, cell.south_east, cell.north_west, cell.north_east}) {
      edge(cell.centre, corner, spoke);
    }
  });
}

// For a quadratic the diagonals give (dxx + dyy)/2 ± dxy, and the sides ±(dxx − dyy)/2.
OperatorPointer slope_changes(const Space& space) {
  return cell_by_cell(space, [](const Cell& cell, SparseOperator& rows) {
    rows.append({{cell.south_west, cell.centre, cell.north_east}, {2, -4, 2}});
    rows.append({{cell.south_east, cell.centre, cell.north_west}, {2, -4, 2}});
    if (cell.i > 0)
      rows.append({{cell.south_west, cell.centre - 1, cell.centre, cell.north_west}, {-2, 2, 2, -2}});
    if (cell.j > 0)
      rows.append({{cell.centre - cell.up, cell.south_west, cell.south_east, cell.centre}, {2, -2, -2, 2}});
  });
}

}  // namespace scarp
