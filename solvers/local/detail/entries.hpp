#pragma once

#include "scarp/framework/catalogue.hpp"

namespace scarp::detail {

/// Adds the moving fits, `nearest` and `densified`.
void add_local_methods(Catalogue& catalogue);

}  // namespace scarp::detail
