#include "scarp/solvers/local/detail/entries.hpp"

#include "scarp/solvers/local/nearest.hpp"

namespace scarp::detail {

void add_local_methods(Catalogue& catalogue) {
  catalogue.add({.name = "nearest",
                 .kind = Catalogue::Kind::method,
                 .summary = "the height of the nearest point",
                 .make_method = [](const Call&, const Catalogue&) { return nearest_method(); }});
}

}  // namespace scarp::detail
