#include "scarp/solvers/detail/objective_fit.hpp"

#include "scarp/framework/errors.hpp"

namespace scarp::detail {

Fit fit_objective(const Points&, const std::vector<Call>&, const FitOptions&, const Catalogue&) {
  throw Error("objectives cannot be fitted yet");
}

}  // namespace scarp::detail
