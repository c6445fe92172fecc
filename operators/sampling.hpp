#pragma once

#include "scarp/framework/objective.hpp"
#include "scarp/framework/points.hpp"

namespace scarp {

/// The misfit A u − z with the points' weights, where A(i, k) = φ_k(x_i): row i is the surface at point i.
/// Throws InputError for invalid points, or for one outside the grid's region.
Residual sample(const Space& space, const Points& points);

/// The residual of a forward model: r with `inner` applied to the unknowns first. To fit a surface that was
/// blurred and then sampled, use `compose(sample(grid, points), blur)`.
Residual compose(Residual r, OperatorPointer inner);

}  // namespace scarp
