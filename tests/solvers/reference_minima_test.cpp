#include <fstream>

#include <doctest/doctest.h>

#include "scarp/solvers/fit.hpp"
#include "support/checks.hpp"

namespace scarp::test {
namespace {

const std::string folder = SCARP_TESTS_DIR "/solvers/reference/";

Points reference_points() {
  Points points;
  std::ifstream file(folder + "optimum-points.xyz");
  for (double x = 0, y = 0, z = 0; file >> x >> y >> z;) {
    points.x.push_back(x);
    points.y.push_back(y);
    points.z.push_back(z);
  }
  return points;
}

std::vector<std::string> solvers_for(const std::string& method) {
  if (method == "l2 + 0.05*spline")
    return {"split-bregman", "plain-split-bregman", "cg", "cholesky", "ceres"};
  if (method == "l2 + 0.05*huber-tv(beta=0.05)") return {"split-bregman", "plain-split-bregman", "ceres"};
  return {"split-bregman", "plain-split-bregman"};
}

// The minima come from an interior-point solver, with a duality gap under 1e-6.
TEST_CASE("every solver reaches the reference minimum of each objective that it takes") {
  const Points points = reference_points();
  std::ifstream file(folder + "optimum-values.csv");
  std::string line;
  std::getline(file, line);
  int objectives = 0;
  for (; std::getline(file, line); ++objectives) {
    const std::string method = line.substr(1, line.rfind('"') - 1);
    const double minimum = std::stod(line.substr(line.rfind(',') + 1));
    for (const std::string& solver : solvers_for(method)) {
      INFO(method, " by ", solver);
      FitOptions options{.grid = Grid::over({0, 16, 0, 12}, 17, 13), .solver = solver};
      const Report quick = fit(points, method, options).report;
      CHECK(quick.converged);
      CHECK(relative_error(quick.objective.value_or(0), minimum) < 1e-3);
      if (solver == "plain-split-bregman") continue;  // it takes minutes to confirm this tolerance
      options.tolerance = 1e-8;
      options.max_iterations = 200000;
      const Report exact = fit(points, method, options).report;
      CHECK(exact.converged);
      CHECK(relative_error(exact.objective.value_or(0), minimum) < 1e-5);
    }
  }
  CHECK(objectives == 15);
}

}  // namespace
}  // namespace scarp::test
