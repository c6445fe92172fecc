#pragma once

#include "scarp/framework/objective.hpp"
#include "scarp/framework/points.hpp"

namespace scarp {

/// Total least squares, for points whose x and y are in error as well as z:
///
///     ½ Σ w r²,   r = (s(x, y) − z) / √(nᵀ C n),   n = (∂s/∂x, ∂s/∂y, −1)
///
/// r is the distance, in standard deviations, from a point to the surface's tangent plane at its site. C is
/// the point's covariance; without any it is the identity, and r the orthogonal distance. With errors in z
/// alone this is weighted least squares.
///
/// A point may lie outside the region by up to four standard deviations and half a cell; the plane at the
/// edge then stands for the surface.
///
/// The term is nonlinear, so give it to minimize() or ceres_solve(). fit() adds reassignment, nominal points
/// and standard deviations. Throws InputError as sample() does, or if every covariance is zero.
Objective tls(const Space& space, const Points& points);

/// The same with Huber's loss in place of ½ r², turning linear at `delta` standard deviations.
Objective huber_tls(const Space& space, const Points& points, double delta = 1.345);

}  // namespace scarp
