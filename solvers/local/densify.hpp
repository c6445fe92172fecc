#pragma once

#include "scarp/framework/grid.hpp"
#include "scarp/framework/points.hpp"

namespace scarp {

/// For data so sparse that an edge-preserving regularizer leaves each point a spike of its own. Returns the
/// points, followed by the grid's nodes that lie within `distance` of one, in the units of x and y. A node's
/// height is from the cubic spline through the points, and its weight and covariance are those of the nearest
/// point.
///
/// Throws InputError if the distance is negative, and UndeterminedError if the points do not determine a
/// spline.
Points densify(const Points& points, const Grid& grid, double distance);

}  // namespace scarp
