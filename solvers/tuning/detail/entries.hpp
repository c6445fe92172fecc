#pragma once

#include "scarp/framework/catalogue.hpp"

namespace scarp::detail {

/// `minimize`, `kriging`, `edge` and `auto`.
void add_tuning_entries(Catalogue& catalogue);

}  // namespace scarp::detail
