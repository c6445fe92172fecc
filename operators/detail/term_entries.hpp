#pragma once

#include "scarp/framework/catalogue.hpp"

namespace scarp::detail {

/// Adds the linear fidelities, the regularizers, `bounds` and `reweighted`.
void add_term_entries(Catalogue& catalogue);

}  // namespace scarp::detail
