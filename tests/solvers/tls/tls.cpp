#include "scarp/operators/tls.hpp"

#include <algorithm>
#include <numeric>

#include <doctest/doctest.h>

#include "scarp/framework/parallel.hpp"
#include "scarp/operators/regularizers.hpp"
#include "scarp/solvers/shapes/shapes.hpp"
#include "support/checks.hpp"
#include "survey.hpp"

using namespace scarp;
using namespace scarp::test;

namespace {

using Vector = std::vector<double>;

/// Gauss-Newton with differences for derivatives and Gauss-Jordan elimination, sharing nothing with scarp.
Vector least_squares(const std::function<Vector(const Vector&)>& residuals, Vector v) {
  const std::size_t n = v.size();
  for (int iteration = 0; iteration < 12; ++iteration) {
    std::vector<Vector> columns(n + 1, residuals(v));
    for (std::size_t k = 0; k < n; ++k) {
      Vector nudged = v;
      nudged[k] += 1e-6;
      const Vector r = residuals(nudged);
      for (std::size_t i = 0; i < r.size(); ++i) columns[k][i] = (r[i] - columns[k][i]) / 1e-6;
    }
    std::vector<Vector> system(n);
    for (std::size_t k = 0; k < n; ++k) {
      for (const Vector& column : columns)
        system[k].push_back(std::inner_product(column.begin(), column.end(), columns[k].begin(), 0.0));
    }
    for (std::size_t k = 0; k < n; ++k) {
      for (std::size_t row = 0; row < n; ++row) {
        const double factor = row == k ? 0 : system[row][k] / system[k][k];
        for (std::size_t c = k; c <= n; ++c) system[row][c] -= factor * system[k][c];
      }
    }
    for (std::size_t k = 0; k < n; ++k) v[k] -= system[k][n] / system[k][k];
  }
  return v;
}

/// The barycentric coordinates of (x, y) in a triangle of the mesh.
std::array<double, 3> barycentric(const Mesh& mesh, const std::array<std::size_t, 3>& triangle, double x,
                                  double y) {
  std::array<double, 3> areas{};
  for (std::size_t k = 0; k < 3; ++k) {
    const std::size_t a = triangle[(k + 1) % 3], b = triangle[(k + 2) % 3];
    areas[k] = (mesh.vertices.x[a] - x) * (mesh.vertices.y[b] - y) -
               (mesh.vertices.x[b] - x) * (mesh.vertices.y[a] - y);
  }
  const double whole = areas[0] + areas[1] + areas[2];
  return {areas[0] / whole, areas[1] / whole, areas[2] / whole};
}

bool warns(const Fit& fit, const std::string& part) {
  const auto& warnings = fit.report.notes.warnings;
  return std::any_of(warnings.begin(), warnings.end(),
                     [&](const std::string& text) { return mentions(text, part); });
}

const std::vector<std::pair<Basis, bool>> every_space{{Basis::trn, false},
                                                      {Basis::linear, false},
                                                      {Basis::cubic, false},
                                                      {Basis::linear, true},
                                                      {Basis::cubic, true}};

}  // namespace

TEST_CASE("noise-free samples give back the heights, on every basis") {
  for (const auto& [basis, is_curve] : every_space) {
    CAPTURE(to_string(basis));
    Random random(1);
    const BasisSurface truth = random_surface(3, random, basis, is_curve);
    Points points;
    survey(truth, 600, 0, 0, random, points);
    points.covariances = {{4e-4, 4e-4, 1e-4}};
    for (const char* method : {"tls", "tls(loss=huber, reassign=true)", "l2"})
      CHECK(height_error(truth, points, method) < 1e-9);
    if (basis == Basis::trn) CHECK(height_error(truth, points, "l1; tol=1e-8") < 1e-6);
  }
}

TEST_CASE("the network is continuous, and planar on each triangle of its mesh") {
  Random random(2);
  const BasisSurface surface = random_surface(3, random);
  const Mesh mesh = *surface.mesh();
  for (const auto& triangle : mesh.triangles) {
    for (const auto& shares : {Vector{0.2, 0.3, 0.5}, {0, 0.3, 0.7}, {0.3, 0, 0.7}, {0.3, 0.7, 0}}) {
      Points place{{0}, {0}, {0}};
      for (std::size_t k = 0; k < 3; ++k) {
        place.x[0] += shares[k] * mesh.vertices.x[triangle[k]];
        place.y[0] += shares[k] * mesh.vertices.y[triangle[k]];
        place.z[0] += shares[k] * mesh.vertices.z[triangle[k]];
      }
      CHECK(max_difference(surface.at(place.sites()).heights, place.z) < 1e-13);
    }
  }
}

TEST_CASE("the residual's gradient agrees with differences") {
  for (const auto& [basis, is_curve] : every_space) {
    Random random(3);
    const BasisSurface truth = random_surface(2, random, basis, is_curve);
    Points points;
    survey(truth, 10, 0.1, 0.1, random, points);
    points.covariances = {{2, 3, 1, 0.5, -0.4, 0.7}};
    const auto residual = tls(truth.space(), points).terms()[0].nonlinear;
    std::vector<std::size_t> support;
    for (std::size_t row = 0; row < points.size(); ++row) {
      residual->support(row, support);
      Vector values(support.size()), gradient(support.size()), expected;
      for (double& value : values) value = random.normal();
      residual->evaluate(row, values, gradient);
      for (std::size_t k = 0; k < values.size(); ++k) {
        Vector up = values, down = values;
        up[k] += 1e-6;
        down[k] -= 1e-6;
        expected.push_back((residual->evaluate(row, up, {}) - residual->evaluate(row, down, {})) / 2e-6);
      }
      CHECK(max_difference(gradient, expected) < 1e-7);
    }
  }
}

TEST_CASE("with errors in z alone, tls is weighted least squares") {
  for (const auto& [basis, is_curve] : every_space) {
    Random random(4);
    const BasisSurface truth = random_surface(3, random, basis, is_curve);
    Points points;
    survey(truth, 300, 0, 0.01, random, points);
    survey(truth, 300, 0, 0.2, random, points);
    Points weighted{points.x, points.y, points.z};
    for (const Covariance& c : points.covariances) weighted.weights.push_back(1 / c.zz);
    const Fit total = fit_on(truth.space(), points, "tls + 3*spline");
    const Fit ordinary = fit_on(truth.space(), weighted, "l2 + 3*spline; solver=cholesky");
    CHECK(total.report.solver == "ceres");
    CHECK(max_difference(heights_of(total), heights_of(ordinary)) < 1e-9);
    CHECK(relative_error(*total.report.objective, *ordinary.report.objective) < 1e-12);
  }
}

TEST_CASE("eliminating the nominal points leaves the minimum where it was") {
  Random random(5);
  const BasisSurface truth = random_surface(1, random);
  Points points;
  survey(truth, 20, 0.02, 0.03, random, points, 0.6);
  survey(truth, 20, 0.04, 0.01, random, points, -0.3);
  const Mesh mesh = *truth.mesh();
  // The unknowns: five heights, then each nominal point's x and y.
  const auto residuals = [&](const Vector& v) {
    Vector r;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto triangle =
          *std::find_if(mesh.triangles.begin(), mesh.triangles.end(), [&](const auto& candidate) {
            const auto shares = barycentric(mesh, candidate, std::clamp(points.x[i], 0.0, 1.0),
                                            std::clamp(points.y[i], 0.0, 1.0));
            return std::min({shares[0], shares[1], shares[2]}) >= -1e-12;
          });
      const auto shares = barycentric(mesh, triangle, v[5 + 2 * i], v[6 + 2 * i]);
      const double z = shares[0] * v[triangle[0]] + shares[1] * v[triangle[1]] + shares[2] * v[triangle[2]];
      const Covariance& c = points.covariance(i);
      const double dx = v[5 + 2 * i] - points.x[i];
      r.insert(r.end(), {dx / std::sqrt(c.xx), (v[6 + 2 * i] - points.y[i]) / std::sqrt(c.yy),
                         (z - points.z[i] - c.xz / c.xx * dx) / std::sqrt(c.zz - c.xz * c.xz / c.xx)});
    }
    return r;
  };
  Vector v = truth.coefficients();
  for (std::size_t i = 0; i < points.size(); ++i) v.insert(v.end(), {points.x[i], points.y[i]});
  v = least_squares(residuals, v);
  const Vector r = residuals(v);
  const double chi_square = std::inner_product(r.begin(), r.end(), r.begin(), 0.0);

  const Fit fit = fit_on(truth.space(), points, "tls; tol=1e-13");
  CHECK(max_difference(heights_of(fit), std::span(v).first(5)) < 1e-7);
  CHECK(relative_error(*fit.report.objective, chi_square / 2) < 1e-11);
  CHECK(relative_error(detail_of<double>(fit, "reduced_chi_square"), chi_square / 35) < 1e-11);
  CHECK(detail_of<double>(fit, "data_reduction") == 8);
  const Points nominal = fit.surface->residuals(points).nominal;
  for (std::size_t i = 0; i < points.size(); ++i)
    CHECK(std::hypot(nominal.x[i] - v[5 + 2 * i], nominal.y[i] - v[6 + 2 * i]) < 1e-7);
}

TEST_CASE("a curve of one cell is the line that shape fitting finds, with its standard error") {
  Random random(6);
  const BasisSurface truth = random_surface(1, random, Basis::linear, true);
  Points points;
  survey(truth, 30, 0.05, 0.02, random, points, 0.5);
  for (const bool known : {true, false}) {
    if (!known) points.covariances.clear();
    const Fit fit = fit_on(Grid::over({-1, 2}, 2), points, "2*tls; tol=1e-13");
    Points from_first_node = points;
    for (double& x : from_first_node.x) x += 1;
    const Measured intercept = fit_line(from_first_node).intercept;
    CHECK(std::abs(heights_of(fit)[0] - intercept.value) < 1e-7);
    CHECK(relative_error(fit.surface->uncertainty().z[0], intercept.error) < 1e-6);
    CHECK(warns(fit, "--sigma") == !known);
  }
}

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
    CAPTURE(method);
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
