#pragma once

#include "scarp/framework/linear_operator.hpp"
#include "scarp/framework/space.hpp"

namespace scarp {

/// A grid for the `trn` basis with about eight points to a triangle, so that evenly spread points determine
/// every height without a regularizer. Its cells are as near to square as the region allows.
Grid network_grid(const Points& points, const Region& region);

// Differences on the `trn` basis, whose heights form no lattice for a stencil. Like a stencil's, they are per
// cell, and they are scaled so that a regularizer's weight means the same on every basis. They throw
// InputError for another basis.

/// The change of height along each edge of the network. For a plane, Σ |·| is the number of cells times
/// √(dx² + dy²): exactly along the axes and the diagonals, and up to 8.3% more in between.
OperatorPointer edge_differences(const Space& space);

/// The change of slope across each inner side and each diagonal of a cell; all are zero only for a plane.
/// For a quadratic, Σ (·)² is dxx² + 2 dxy² + dyy² per inner cell.
OperatorPointer slope_changes(const Space& space);

}  // namespace scarp
