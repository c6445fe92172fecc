#pragma once

#include <vector>

#include "scarp/framework/catalogue.hpp"

namespace scarp::detail {

/// Minimises the sum of these terms over the options' grid. Points outside its region are skipped and
/// counted.
Fit fit_objective(const Points& points, const std::vector<Call>& terms, const FitOptions& options,
                  const Catalogue& catalogue);

}  // namespace scarp::detail
