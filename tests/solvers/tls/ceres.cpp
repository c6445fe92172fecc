#include "scarp/solvers/ceres.hpp"

#include <cmath>

#include <doctest/doctest.h>

#include "scarp/framework/random.hpp"
#include "scarp/operators/basis.hpp"
#include "scarp/operators/penalties.hpp"
#include "scarp/operators/regularizers.hpp"
#include "scarp/operators/sampling.hpp"
#include "scarp/operators/scalar_penalty.hpp"
#include "support/checks.hpp"

using namespace scarp;
using namespace scarp::test;

namespace {

const Grid grid = Grid::over({0, 1, 0, 1}, 9, 7);

/// A step with noise and outliers, in heights of this unit and offset.
Points step_with_outliers(double unit = 1, double offset = 0) {
  Random random(3);
  Points points;
  for (int i = 0; i < 200; ++i) {
    points.x.push_back(random.uniform());
    points.y.push_back(random.uniform());
    points.z.push_back(
        offset + unit * ((points.x.back() > 0.5 ? 1 : 0) + 0.02 * random.normal() + (i % 10 == 0 ? 3 : 0)));
  }
  return points;
}

/// The largest slope of the objective along one unknown, by central differences.
double steepest_slope(const Objective& objective, const std::vector<double>& u) {
  double steepest = 0;
  for (std::size_t k = 0; k < u.size(); ++k) {
    std::vector<double> up = u, down = u;
    up[k] += 1e-6;
    down[k] -= 1e-6;
    steepest = std::max(steepest, std::abs(objective.value(up) - objective.value(down)) / 2e-6);
  }
  return steepest;
}

/// Neither even nor concave in t², so no Ceres loss function could stand for it.
struct Lopsided {
  template <class T>
  T value(T t) const {
    return t > 0 ? 4 * t * t : t * t * t * t + t * t;
  }
  double prox(double /*t*/, double /*step*/) const { throw Error("ceres needs no proximal map"); }
};

struct SoftLength {
  template <class T>
  T value(T t) const {
    using std::sqrt;
    return sqrt(t * t + 0.01);
  }
  double prox(double /*t*/, double /*step*/) const { throw Error("ceres needs no proximal map"); }
};

}  // namespace

TEST_CASE("ceres stops where the objective is level, for each kind of smooth term") {
  Points points = step_with_outliers();
  for (std::size_t i = 0; i < points.size(); ++i) points.weights.push_back(static_cast<double>(i % 3));
  for (const Basis basis : {Basis::linear, Basis::cubic, Basis::trn}) {
    const Space space(grid, basis);
    const Residual misfit = sample(space, points);
    for (const Objective& objective :
         {l2(misfit) + 0.1 * spline(space), huber(misfit, 0.05) + 0.1 * huber_tv(space, 0.05),
          smooth_l1(misfit, 1e-3) + 0.3 * Objective(gradient(space), of_norm(SoftLength{})),
          Objective(misfit, entrywise(Lopsided{})) + spline(space)}) {
      CAPTURE(objective.terms()[0].name);
      const Solution tight = ceres_solve(objective, {.tolerance = 1e-13});
      CHECK(tight.summary.converged());
      CHECK(steepest_slope(objective, tight.u) < 2e-4);
      const Solution usual = ceres_solve(objective);
      CHECK(usual.summary.converged());
      CHECK(relative_error(usual.summary.objective, objective.value(tight.u)) < 2e-5);
    }
  }
}

TEST_CASE("ceres takes the same steps in any unit and at any offset") {
  const auto solve = [](double unit, double offset) {
    Solution solution =
        ceres_solve(huber(sample(grid, step_with_outliers(unit, offset)), 0.05 * unit) + 0.1 * spline(grid));
    for (double& height : solution.u) height = (height - offset) / unit;
    return solution;
  };
  const Solution plain = solve(1, 0);
  for (const auto& [unit, offset] : {std::pair{1e-12, 0.0}, {1e12, 0.0}, {1.0, 3000.0}}) {
    const Solution changed = solve(unit, offset);
    CHECK(changed.summary.iterations == plain.summary.iterations);
    CHECK(max_difference(changed.u, plain.u) < 1e-9);
  }
}

TEST_CASE("ceres fills a wide gap, and converges when nothing is left to fit") {
  const Grid line = Grid::over({0, 1}, 500);
  const Solution solution =
      ceres_solve(l2(sample(line, {.x = {0, 0.01}, .z = {3000, 3000.01}})) + spline(line));
  CHECK(solution.summary.converged());
  CHECK(std::abs(solution.u.back() - 3001) < 1e-5);
  const Solution level = ceres_solve(l2(sample(line, {.x = {0, 1}, .z = {0.1, 0.1}})) + spline(line));
  CHECK(level.summary.converged());
  CHECK(std::abs(level.u[250] - 0.1) < 1e-9);
}

TEST_CASE("ceres says why it stopped, and carries on from a warm start") {
  const Objective objective = huber(sample(grid, step_with_outliers()), 0.01) + 0.01 * spline(grid);
  const Solution limited = ceres_solve(objective, {.max_iterations = 3});
  CHECK(limited.summary.reason == StopReason::iteration_limit);
  CHECK(limited.summary.iterations == 3);

  Iteration last;
  const Solution cancelled =
      ceres_solve(objective, {.callback = [&](const Iteration& now) { return (last = now).number < 3; }});
  CHECK(cancelled.summary.reason == StopReason::cancelled);
  CHECK(cancelled.summary.iterations == 3);
  CHECK(cancelled.u == limited.u);
  CHECK(relative_error(last.objective, objective.value(cancelled.u)) < 1e-12);

  const Solution whole = ceres_solve(objective);
  CHECK(ceres_solve(objective, {.warm_start = &whole}).summary.iterations < whole.summary.iterations / 4);
  CHECK(mentions(refusal([&] { ceres_solve(objective + tv(grid)); }), "tv, which is not smooth"));
}

TEST_CASE("on the network, tv of a plane and spline of a quadratic have their sizes on a lattice") {
  const Space network(grid, Basis::trn);
  const Points vertices = BasisSurface(network, std::vector(network.size(), 0.0)).mesh()->vertices;
  std::vector<double> plane, quadratic;
  for (std::size_t k = 0; k < vertices.size(); ++k) {
    const double i = 8 * vertices.x[k], j = 6 * vertices.y[k];
    plane.push_back(3 * i + 3 * j);
    quadratic.push_back(i * i + 3 * i * j - 2 * j * j);
  }
  CHECK(relative_error(tv(network).value(plane), 48 * std::hypot(3, 3)) < 1e-12);
  CHECK(spline(network).value(plane) < 1e-20);
  // dxx² + 2 dxy² + dyy² = 38 in each of 48 cells, less ((dxx − dyy)/2)² = 9 for half of the 28 outer sides.
  CHECK(relative_error(spline(network).value(quadratic), 48 * 38 - 14 * 9) < 1e-12);
}
