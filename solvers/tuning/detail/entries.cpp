#include "scarp/solvers/tuning/detail/entries.hpp"

#include "scarp/solvers/fit.hpp"

namespace scarp::detail {
namespace {

Catalogue::Entry minimize_entry() {
  return {.name = "minimize",
          .kind = Catalogue::Kind::method,
          .summary = "an objective as a whole method, for blends: 0.5*edge + 0.5*minimize(l1 + hessian)",
          .make_method = [](const Call& call, const Catalogue& catalogue) -> Method {
            return [operand = make_method(call.operands.at(0), catalogue)](const Points& points,
                                                                           const FitOptions& options) {
              Fit result = operand(points, options);
              result.report.method.clear();
              return result;
            };
          },
          .operands = 1};
}

}  // namespace

void add_tuning_entries(Catalogue& catalogue) { catalogue.add(minimize_entry()); }

}  // namespace scarp::detail
