#pragma once

#include <cstddef>
#include <vector>

#include "scarp/framework/points.hpp"

namespace scarp::detail {

/// The indices of the points of positive weight. Throws InputError if the points are invalid or there is
/// none.
std::vector<std::size_t> weighted_points(const Points& points);

/// Throws InputError unless the sites are finite, and have a y exactly if the fit has.
void check_sites(Sites sites, bool fit_is_curve);

}  // namespace scarp::detail
