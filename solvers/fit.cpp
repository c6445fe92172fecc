#include "scarp/solvers/fit.hpp"

#include <chrono>

#include "scarp/solvers/detail/explicit_fit.hpp"

namespace scarp {

Method make_method(const Formula& formula, const Catalogue& catalogue) {
  catalogue.check(formula);
  return [formula, catalogue](const Points& points, const FitOptions& options) {
    const auto start = std::chrono::steady_clock::now();
    points.validate();
    Fit result = detail::fit_explicit(points, formula, options, catalogue);
    result.report.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return result;
  };
}

Fit fit(const Points& points, std::string_view method, const FitOptions& options,
        const Catalogue& catalogue) {
  return make_method(parse_formula(method), catalogue)(points, options);
}

}  // namespace scarp
