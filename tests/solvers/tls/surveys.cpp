#include <algorithm>

#include <doctest/doctest.h>

#include "scarp/framework/parallel.hpp"
#include "scarp/operators/regularizers.hpp"
#include "scarp/operators/tls.hpp"
#include "support/checks.hpp"
#include "survey.hpp"

using namespace scarp;
using namespace scarp::test;

TEST_CASE("tls beats least squares on a true network, and covariances improve a merger of surveys") {
  Random random(7);
  double total = 0, ordinary = 0;
  for (int run = 0; run < 10; ++run) {
    const BasisSurface truth = random_surface(4, random);
    Points points;
    survey(truth, 20000, 0.02, 0.01, random, points);
    total += height_error(truth, points, "tls");
    ordinary += height_error(truth, points, "l2");
  }
  CHECK(total < 0.75 * ordinary);

  const BasisSurface truth = random_surface(4, random);
  Points merged;
  survey(truth, 2000, 0.003, 0.002, random, merged);
  survey(truth, 2000, 0.03, 0.02, random, merged);
  CHECK(height_error(truth, merged, "tls") <
        0.4 * height_error(truth, {merged.x, merged.y, merged.z}, "tls"));
}

TEST_CASE("the standard deviations match the scatter of repeated surveys") {
  for (const auto& [basis, method] :
       {std::pair{Basis::trn, "tls"}, {Basis::trn, "tls(loss=huber)"}, {Basis::cubic, "tls"}}) {
    const std::string name = method;
    CAPTURE(name);
    Random random(8);
    const BasisSurface truth = random_surface(3, random, basis);
    double squares = 0, count = 0;
    for (int run = 0; run < 40; ++run) {
      Points points;
      survey(truth, 600, 0.004, 0.002, random, points);
      const Fit fit = fit_on(truth.space(), points, method);
      const Points nodes = fit.surface->uncertainty();
      const Vector found = fit.surface->at(nodes.sites()).heights, expected = truth.at(nodes.sites()).heights;
      for (std::size_t k = 0; k < nodes.size(); ++k, ++count)
        squares += std::pow((found[k] - expected[k]) / nodes.z[k], 2);
    }
    CHECK(std::abs(std::sqrt(squares / count) - 1) < 0.1);
  }
}

TEST_CASE("a stiff spline leaves a plane's three degrees of freedom, and trn's default grid needs none") {
  Random random(15);
  const BasisSurface truth = random_surface(3, random);
  Points points;
  survey(truth, 1000, 0, 0.1, random, points);
  CHECK(std::abs(detail_of<double>(fit_on(truth.space(), points, "tls + 1e9*spline"), "degrees_of_freedom") -
                 997) < 1);
  const Fit compact = fit(points, "tls; basis=trn");
  CHECK(compact.report.converged);
  CHECK(detail_of<double>(compact, "data_reduction") > 10);
}

TEST_CASE("a point outside the region counts if its errors can have put it there") {
  Points points{
      .x = {0, 0.5, 1, 1.03, 1.2}, .z = {0, 1, 2, 2.06, 9}, .covariances = {{.xx = 1e-4, .zz = 1e-4}}};
  const Fit fit = fit_on(Grid::over({0, 1}, 2), points, "tls");
  CHECK(fit.report.points_used == 4);
  CHECK(fit.report.points_skipped == 1);
  CHECK(max_difference(heights_of(fit), Vector{0, 2}) < 1e-10);
  const Residuals residuals = fit.surface->residuals(points);
  CHECK(std::abs(residuals.fitted[3] - 2.06) < 1e-10);
  CHECK(std::isnan(residuals.nominal.x[4]));
  CHECK(mentions(refusal([&] { tls(Grid::over({0, 1}, 2), points); }), "outside"));
}

TEST_CASE("reassignment brings nominal points onto the surface") {
  Random random(9);
  const BasisSurface truth = random_surface(3, random);
  Points points;
  survey(truth, 3000, 0.02, 0.01, random, points);
  const auto count_off_surface = [&](const Fit& fit) {
    const Points nominal = fit.surface->residuals(points).nominal;
    const Vector heights = fit.surface->at(nominal.sites()).heights;
    std::size_t count = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      count += std::abs(heights[i] - nominal.z[i]) > 1e-12 ? 1 : 0;
    CHECK(count <= detail_of<std::size_t>(fit, "points_astray"));
    return count;
  };
  const Fit moved = fit_on(truth.space(), points, "tls(reassign=true)");
  CHECK(moved.report.converged);
  CHECK(detail_of<std::size_t>(moved, "points_reassigned") > 0);
  CHECK(count_off_surface(moved) < count_off_surface(fit_on(truth.space(), points, "tls")) * 3 / 4);
}

TEST_CASE("huber's loss withstands outliers, and they are marked") {
  Random random(10);
  const BasisSurface truth = random_surface(3, random);
  Points points;
  survey(truth, 2000, 0.005, 0.005, random, points);
  const double clean = height_error(truth, points, "tls");
  for (std::size_t i = 0; i < 60; ++i) points.z[i] += i % 2 == 0 ? 1 : -1;
  CHECK(height_error(truth, points, "tls(loss=huber)") < 2 * clean);
  CHECK(height_error(truth, points, "tls") > 10 * clean);
  const std::vector<bool> outlier =
      fit_on(truth.space(), points, "tls(loss=huber)").surface->residuals(points).outlier;
  CHECK(std::count(outlier.begin(), outlier.begin() + 60, true) == 60);
  CHECK(std::count(outlier.begin() + 60, outlier.end(), true) < 10);
}

TEST_CASE("tls with tv reaches the minimum that ceres finds for a slightly rounded tv") {
  Random random(11);
  const BasisSurface truth = random_surface(3, random);
  Points points;
  survey(truth, 400, 0.03, 0.03, random, points);
  const Fit split = fit_on(truth.space(), points, "tls + 100*tv");
  const Fit rounded = fit_on(truth.space(), points, "tls + 5e6*huber-tv(beta=1e-5)");
  CHECK(split.report.converged);
  CHECK(split.report.solver == "split-bregman");
  const Objective objective = tls(truth.space(), points) + 100 * tv(truth.space());
  CHECK(relative_error(*split.report.objective, objective.value(heights_of(rounded))) < 1e-4);
  CHECK(mentions(refusal([&] { split.surface->uncertainty(); }), "tv is not"));
}

TEST_CASE("an exact coordinate stays, and an exact point is on the surface") {
  Random random(12);
  const BasisSurface truth = random_surface(2, random);
  Points points;
  survey(truth, 400, 0.01, 0.01, random, points);
  points.covariances[0] = {};
  points.covariances[1].zz = 0;
  points.covariances[2].xx = 0;
  const Fit fit = fit_on(truth.space(), points, "tls");
  const Residuals residuals = fit.surface->residuals(points);
  CHECK(fit.report.converged);
  CHECK(std::abs(residuals.residual[0]) < 1e-7);
  CHECK(residuals.nominal.z[1] == points.z[1]);
  CHECK(residuals.nominal.x[1] != points.x[1]);
  CHECK(residuals.nominal.x[2] == points.x[2]);
  points.covariances[4].xz = 1;
  CHECK(mentions(refusal([&] { fit_on(truth.space(), points, "tls"); }), "point 5"));
  points.covariances = {{}};
  CHECK(mentions(refusal([&] { fit_on(truth.space(), points, "tls"); }), "every standard deviation is zero"));
}

TEST_CASE("tls does not depend on the origin, the units or the threads") {
  Random random(13);
  const BasisSurface truth = random_surface(3, random);
  Points points;
  survey(truth, 9000, 0.02, 0.01, random, points);
  const int threads = thread_count();
  set_thread_count(1);
  const Vector plain = heights_of(fit_on(truth.space(), points, "tls"));
  set_thread_count(3);
  CHECK(heights_of(fit_on(truth.space(), points, "tls")) == plain);
  set_thread_count(threads);
  for (std::size_t i = 0; i < points.size(); ++i) {
    points.x[i] += 500000;
    points.y[i] += 5500000;
    points.z[i] = 1e-7 * (points.z[i] + 3000);
    points.covariances[i].zz *= 1e-14;
  }
  Vector moved =
      heights_of(fit_on({Grid::over({500000, 500003, 5500000, 5500003}, 4, 4), Basis::trn}, points, "tls"));
  for (double& height : moved) height = 1e7 * height - 3000;
  CHECK(max_difference(moved, plain) < 1e-8);
}

TEST_CASE("errors as large as the cells get a warning") {
  Random random(16);
  const BasisSurface truth = random_surface(4, random);
  Points points;
  survey(truth, 1000, 0.5, 0.01, random, points);
  CHECK(warns(fit_on(truth.space(), points, "tls; max-iterations=30"), "far outside the range"));
  CHECK(warns(fit_on(truth.space(), points, "tls + 1e4*spline"), "too large for the cells"));
}

TEST_CASE("empty triangles get a message with the remedy, and the remedy works") {
  Random random(14);
  const BasisSurface truth = random_surface(2, random);
  Points all;
  survey(truth, 800, 0.001, 0.001, random, all);
  const auto without = [&](auto is_dropped) {
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (!is_dropped(all.x[i], all.y[i])) kept.push_back(i);
    }
    return all.subset(kept);
  };
  const Points no_cell = without([](double x, double y) { return x < 1 && y < 1; });
  CHECK(mentions(refusal([&] { fit_on(truth.space(), no_cell, "tls"); }), "spline"));
  const Fit filled = fit_on(truth.space(), no_cell, "tls + 0.1*spline");
  CHECK(filled.report.converged);
  CHECK(filled.report.notes.warnings.empty());
  CHECK(detail_of<std::size_t>(filled, "empty_triangles") == 4);
  CHECK(filled.surface->uncertainty().z.front() > 100 * filled.surface->uncertainty().z.back());
  const Points no_triangle = without([](double x, double y) { return y < x && y < 1 - x; });
  CHECK(warns(fit_on(truth.space(), no_triangle, "tls"), "1 of the 16 triangles"));
}
