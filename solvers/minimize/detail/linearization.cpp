#include "scarp/solvers/minimize/detail/linearization.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "scarp/operators/sparse_operator.hpp"
#include "scarp/solvers/ceres.hpp"
#include "scarp/solvers/minimize/detail/convex_solve.hpp"
#include "scarp/solvers/split_bregman.hpp"
#include "scarp/solvers/terms/detail/abilities.hpp"
#include "scarp/solvers/terms/detail/height_scale.hpp"
#include "scarp/solvers/terms/detail/majorant.hpp"

namespace scarp::detail {
namespace {

/// Replaces r(v) by r(u) + J (v − u).
void linearize(Term& term, std::span<const double> u) {
  if (!term.nonlinear) return;
  auto jacobian =
      std::make_shared<SparseOperator>(term.residual.op->columns(), term.residual.op->components());
  std::vector<double> offset(term.nonlinear->rows());
  std::vector<double> values;
  SparseRow row;
  for (std::size_t i = 0; i < offset.size(); ++i) {
    term.nonlinear->support(i, row.columns);
    values.clear();
    for (const std::size_t k : row.columns) values.push_back(u[k]);
    row.values.resize(values.size());
    offset[i] = -term.nonlinear->evaluate(i, values, row.values);
    for (std::size_t k = 0; k < values.size(); ++k) offset[i] += row.values[k] * values[k];
    jacobian->append(row);
  }
  term.residual.op = jacobian;
  term.residual.offset = share(std::move(offset));
  term.nonlinear = nullptr;
}

/// Halves the step from `from` to `to` until it lowers the objective below `value`; failing that, stays at
/// `from`.
double backtrack(const Objective& objective, const std::vector<double>& from, double value,
                 std::vector<double>& to) {
  for (int halving = 0; halving < 12; ++halving) {
    if (const double lower = objective.value(to); lower < value) return lower;
    for (std::size_t i = 0; i < to.size(); ++i) to[i] = (to[i] + from[i]) / 2;
  }
  to = from;
  return value;
}

double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

/// CG's tolerance for a step that may lower the objective by the share `fall`. CG leaves the square of its
/// tolerance, so this gains 99% of the fall; the next linearisation would waste any more.
double step_tolerance(double fall) { return 0.1 * std::sqrt(fall); }

/// The fall assumed of the first step, and at most of any other.
constexpr double largest_fall = 0.01;

Solution gauss_newton(const Objective& objective, const MinimizeOptions& options, Solution solution) {
  const bool quadratic = Needs{.quadratic = true}.met_by(objective);
  const double tolerance =
      options.tolerance.value_or(quadratic ? CeresOptions{}.tolerance : SplitBregmanOptions{}.tolerance);
  const HeightScale heights(objective);
  // A step is solved about the heights' median, so it may promise a lower value than their last digits allow.
  const double least_value = value_of_residuals(
      objective, std::numeric_limits<double>::epsilon() * (std::abs(heights.level) + heights.spread));
  double value = solution.summary.objective = objective.value(solution.u);
  double fall = largest_fall;
  for (std::size_t step = 0; step < options.max_iterations.value_or(CeresOptions{}.max_iterations); ++step) {
    const Objective tangent = objective.transformed([&](Term& term) { linearize(term, solution.u); });
    MinimizeOptions inner = options;
    if (quadratic) inner.tolerance = step_tolerance(std::max(tolerance, std::min(fall, largest_fall)));
    Solution next = continue_from(solution, inner,
                                  [&](const MinimizeOptions& warm) { return solve_convex(tangent, warm); });
    // A loose solve that finds nothing to gain proves nothing.
    const bool tight = !quadratic || fall <= 100 * tolerance;
    const double before = value;
    const bool moves = largest_difference(next.u, solution.u) > heights.negligible();
    fall = moves && value > least_value ? (value - next.summary.objective) / value : 0;
    value = next.summary.objective = backtrack(objective, solution.u, value, next.u);
    solution = std::move(next);
    if (!solution.summary.converged()) return solution;
    solution.summary.residual = std::max(fall, 0.0);
    if (fall <= tolerance && tight) return solution;
    if (fall > tolerance && value == before) {
      solution.summary.reason = StopReason::stalled;
      return solution;
    }
  }
  solution.summary.reason = StopReason::iteration_limit;
  return solution;
}

/// Ceres factorises at every step. On a large lattice multigrid is far quicker, if a regularizer gives it a
/// stencil to work on.
bool suits_ceres(const Objective& objective) {
  const std::vector<Term>& terms = objective.terms();
  const bool regularized = std::any_of(
      terms.begin(), terms.end(), [](const Term& term) { return !term.is_fidelity() && term.weight > 0; });
  return ceres_solver().obstacle(objective).empty() && (!regularized || prefers_factorization(objective));
}

}  // namespace

Solution solve_nonlinear(const Objective& objective, const MinimizeOptions& options) {
  const Objective approximation = objective.transformed([](Term& term) { term.nonlinear = nullptr; });
  Solution start = options.warm_start != nullptr
                       ? *options.warm_start
                       : solve_convex(approximation, {.tolerance = step_tolerance(largest_fall)});
  start.summary.iterations = 0;
  if (options.solver.empty() ? !suits_ceres(objective) : options.solver != "ceres") {
    return gauss_newton(objective, options, std::move(start));
  }
  MinimizeOptions by_ceres = options;
  by_ceres.solver = "ceres";
  by_ceres.warm_start = &start;
  return solve_convex(objective, by_ceres);
}

Solution minimize_revising(Objective& objective, const MinimizeOptions& options) {
  Solution solution = minimize(objective, options);
  while (solution.summary.converged()) {
    bool revised = false;
    objective = objective.transformed([&](Term& term) {
      if (const auto next = term.nonlinear ? term.nonlinear->revised(solution.u) : nullptr) {
        term.nonlinear = next;
        revised = true;
      }
    });
    if (!revised) break;
    solution = continue_from(solution, options,
                             [&](const MinimizeOptions& warm) { return minimize(objective, warm); });
  }
  return solution;
}

}  // namespace scarp::detail
