#include "scarp/solvers/quadratic.hpp"

#include <cmath>
#include <utility>

#include "scarp/solvers/convex/detail/harness.hpp"
#include "scarp/solvers/convex/monitor.hpp"
#include "scarp/solvers/terms/detail/abilities.hpp"
#include "scarp/solvers/terms/detail/height_scale.hpp"
#include "scarp/solvers/terms/detail/least_squares.hpp"
#include "scarp/solvers/terms/detail/multigrid_majorant.hpp"

namespace scarp {
namespace {

Solution solve(const Objective& objective, const SolverOptions& options, bool factorizes) {
  SolverMonitor monitor(objective, options);
  const detail::HeightScale heights(objective);
  std::vector<double> scales;
  double floor = 0;  // twice the objective, were every residual negligible
  for (const Term& term : objective.terms()) {
    scales.push_back(term.weight * term.penalty->quadratic().value_or(0));
    floor +=
        scales.back() * static_cast<double>(term.residual.op->rows()) * std::pow(heights.negligible(), 2);
  }
  const auto majorant = factorizes
                            ? detail::factorized_majorant(objective)
                            : std::make_unique<detail::MultigridMajorant>(objective, heights.spread, 2);
  majorant->set_scales(scales);
  majorant->freeze();

  std::vector<double> u = monitor.start();
  const detail::Sweep sweep(objective);
  detail::LeastSquaresIteration iteration(objective, sweep, majorant.get(), scales, u);
  iteration.restart();
  double trusted = iteration.value();
  double last_change = 0;
  for (std::size_t k = 1;; ++k) {
    const double change = iteration.step();
    if (iteration.value() < 1e-10 * trusted) {  // the running value and gradient are now mostly rounding
      iteration.restart();
      trusted = iteration.value();
    }
    const double error = std::sqrt(std::abs(iteration.decrement()) /
                                   (2 * iteration.value() + floor / std::pow(options.tolerance, 2)));
    const double movement = (change + std::exchange(last_change, change)) /
                            (heights.spread + heights.negligible() / options.tolerance);
    if (monitor.stops({k, iteration.value(), std::max(error, movement)}) || iteration.decrement() < 0) break;
  }
  const double value = detail::value_at(sweep, u);
  Solution solution = monitor.finish(std::move(u), value);
  // The running value keeps the rounding of the first, large steps, which would hide the last ones.
  for (Iteration& at : solution.summary.history) at.objective += value - iteration.value();
  return solution;
}

template <class Options>
Solver entry(const std::string& name, const std::string& summary, bool factorizes) {
  return {
      .name = name,
      .summary = summary,
      .solve = [factorizes](const Objective& objective,
                            const SolverOptions& options) { return solve(objective, options, factorizes); },
      .obstacle = detail::Needs{.quadratic = true, .rows = factorizes},
      .tolerance = Options{}.tolerance,
      .max_iterations = Options{}.max_iterations};
}

Solution run(const Solver& solver, const Objective& objective, const SolverOptions& options) {
  detail::require_single_run(solver, objective);
  return detail::run_solver(solver, objective, options);
}

}  // namespace

Solver conjugate_gradient_solver() {
  return entry<ConjugateGradientOptions>("cg", "conjugate gradients with multigrid: quadratic objectives",
                                         false);
}

Solver cholesky_solver() {
  return entry<CholeskyOptions>("cholesky",
                                "sparse factorisation: quadratic objectives on curves and small grids", true);
}

Solution conjugate_gradient(const Objective& objective, const ConjugateGradientOptions& options) {
  return run(conjugate_gradient_solver(), objective, detail::common_options(options));
}

Solution cholesky(const Objective& objective, const CholeskyOptions& options) {
  return run(cholesky_solver(), objective, detail::common_options(options));
}

}  // namespace scarp
