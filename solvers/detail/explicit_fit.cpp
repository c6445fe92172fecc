#include "scarp/solvers/detail/explicit_fit.hpp"

#include "scarp/solvers/detail/objective_fit.hpp"

namespace scarp::detail {

Fit fit_explicit(const Points& points, const Formula& formula, const FitOptions& options,
                 const Catalogue& catalogue) {
  const FitOptions own = with_settings(options, formula.settings);
  const Call& call = formula.calls.front();
  Fit result =
      catalogue.kind_of(call) == Catalogue::Kind::method
          ? catalogue.find(call.name).make_method(catalogue.with_fallbacks(call), catalogue)(points, own)
          : fit_objective(points, formula.calls, own, catalogue);
  if (result.report.method.empty()) result.report.method = to_string(formula);
  if (result.report.points_used == 0) result.report.points_used = points.size();
  return result;
}

}  // namespace scarp::detail
