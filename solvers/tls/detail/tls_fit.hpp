#pragma once

#include "scarp/framework/catalogue.hpp"
#include "scarp/solvers/minimize.hpp"

namespace scarp::detail {

void add_tls_entry(Catalogue& catalogue);

/// Gives each term that moves points all those of `points` that are within_reach() of the region. Returns how
/// many those are, or 0 if there is no such term.
std::size_t admit_nearby(Objective& objective, const Points& points);

/// minimize(); and while a term wants points reassigned, the same again with `objective` so changed.
Solution minimize_reassigning(Objective& objective, const MinimizeOptions& options);

/// The surface that the objective's minimum u stands for. Adds what only its terms can tell to the notes.
std::shared_ptr<const Surface> surface_of(const Objective& objective, const std::vector<double>& u,
                                          Notes& notes);

/// For the trn basis: the data reduction from `used` points, and the triangles that hold none of `points`.
Notes network_notes(const Objective& objective, const Points& points, std::size_t used);

}  // namespace scarp::detail
