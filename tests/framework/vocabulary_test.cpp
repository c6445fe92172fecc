#include <numeric>

#include <doctest/doctest.h>

#include "scarp/framework/parallel.hpp"
#include "scarp/framework/report.hpp"
#include "scarp/framework/space.hpp"
#include "scarp/framework/statistics.hpp"
#include "support/checks.hpp"
#include "support/samples.hpp"

namespace scarp::test {
namespace {

TEST_CASE("a grid includes both ends") {
  const Grid grid = Grid::over({0.1, 0.7, -1, 1}, 7, 3);
  CHECK(grid.x.at(6) == 0.7);
  CHECK(grid.nodes().y[7] == 0);
  CHECK(Grid::with_spacing({0, 0.3, 0, 0.25}, 0.1).x == Axis{0, 0.3, 4});
  CHECK(Grid::with_spacing({0, 0.3, 0, 0.25}, 0.1).y.nodes == 4);
  CHECK(Space(unit_grid(5, 5), Basis::trn).size() == 41);
  CHECK(Space(unit_grid(5, 4), Basis::cubic).size() == 42);
}

TEST_CASE("an impossible grid is refused") {
  CHECK(mentions(refusal([] { Grid::over({1, 0}, 5); }), "ascend"));
  CHECK(mentions(refusal([] { Grid::over({1, 1}, 5); }), "no extent"));
  CHECK(mentions(refusal([] { Grid::over({0, 1}, 1); }), "at least 2"));
  CHECK(mentions(refusal([] { Grid::with_spacing({0, 1, 0, 1}, 1e-300); }), "limit"));
}

TEST_CASE("the default grid is the points' own lattice, or else has square cells") {
  const Grid lattice = Grid::over({500000, 500029, 10, 19.5}, 30, 20);
  CHECK(Grid::suited_to(lattice.nodes()) == lattice);
  const Grid grid = Grid::suited_to(scattered(Grid::over({0, 30, 0, 10}, 2, 2), 5000, stepped_wave));
  CHECK(relative_error(grid.x.spacing(), grid.y.spacing()) < 0.02);
  CHECK(relative_error(static_cast<double>(grid.size()), 20000) < 0.03);
}

TEST_CASE("invalid points are refused by number") {
  CHECK(mentions(refusal([] { Points{.x = {0, 1}, .z = {0, NAN}}.validate(); }), "point 2: z is nan"));
  CHECK(mentions(refusal([] { Points{.x = {0}, .z = {0}, .weights = {-1}}.validate(); }), "negative"));
  CHECK(Covariance{.xx = 1e12, .zz = 1e-12, .xz = 1}.is_positive_semidefinite());
  CHECK_FALSE(Covariance{.xx = 1e12, .zz = 1e-12, .xz = 1.01}.is_positive_semidefinite());
  CHECK_FALSE(Covariance{.zz = 1, .xz = 0.1}.is_positive_semidefinite());
  CHECK_FALSE(Covariance{1, 1, 1, 0.9, 0.9, -0.9}.is_positive_semidefinite());
}

TEST_CASE("the noise level is found under a slope, a step and outliers") {
  CHECK(quantile({4, NAN, 1, 2, 3}, 0.25) == 1.75);
  for (const Grid& grid : {unit_grid(2), unit_grid(2, 2)}) {
    Points points = scattered(grid, 20000, stepped_wave, 0.01);
    for (std::size_t i = 0; i < points.size(); i += 10) points.z[i] = 50;
    CHECK(relative_error(noise_level(points), 0.01) < 0.1);
  }
}

TEST_CASE("the generator has the moments it promises") {
  const std::vector<double> draws = gaussian_vector(100000);
  CHECK(std::abs(std::reduce(draws.begin(), draws.end())) < 4 * std::sqrt(1e5));
  CHECK(relative_error(robust_deviation(draws), 1) < 0.015);
  CHECK(Random(1, 0).bits() != Random(1, 1).bits());
}

TEST_CASE("parallel loops give the same sum and the same error on any number of threads") {
  const std::vector<double> values = gaussian_vector(10007);
  const int before = thread_count();
  std::vector<double> sums;
  for (const int threads : {1, 2, 5}) {
    set_thread_count(threads);
    sums.push_back(parallel_sum(values.size(), 100, [&](std::size_t begin, std::size_t end) {
      return std::accumulate(values.data() + begin, values.data() + end, 0.0);
    }));
    CHECK(refusal([] {
            parallel_for(100, 1, [](std::size_t i, std::size_t) {
              if (i >= 30) throw InputError(std::to_string(i));
            });
          }) == "30");
  }
  set_thread_count(before);
  CHECK(sums == std::vector(3, sums[0]));
  CHECK(std::abs(sums[0] - std::reduce(values.begin(), values.end())) < 1e-10);
}

TEST_CASE("a report nests its details, and escapes its text") {
  Report report{.method = "a\"b", .objective = NAN};
  report.notes.details["windows.empty"] = std::size_t{3};
  const std::string json = to_json(report);
  CHECK(mentions(json, R"("method": "a\"b")"));
  CHECK(mentions(json, R"("objective": null)"));
  CHECK(mentions(json, "\"windows\": {\n    \"empty\": 3"));
}

}  // namespace
}  // namespace scarp::test
