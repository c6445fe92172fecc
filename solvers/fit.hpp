#pragma once

#include <string_view>

#include "scarp/framework/catalogue.hpp"
#include "scarp/framework/formula.hpp"
#include "scarp/framework/method.hpp"

namespace scarp {

/// Every name that scarp defines. Copy it to add your own.
const Catalogue& builtin_catalogue();

/// The method that a formula describes. Each time it runs, it chooses the values that the formula leaves out.
/// Throws InputError for a formula that the catalogue refuses.
Method make_method(const Formula& formula, const Catalogue& catalogue = builtin_catalogue());

/// The whole job in one call: `fit(points, "l1 + 0.2*hessian").surface->on(grid)`.
Fit fit(const Points& points, std::string_view method = "auto", const FitOptions& options = {},
        const Catalogue& catalogue = builtin_catalogue());

}  // namespace scarp
