#include "scarp/operators/tls.hpp"

#include <algorithm>
#include <numeric>

#include <doctest/doctest.h>

#include "scarp/solvers/shapes/shapes.hpp"
#include "support/checks.hpp"
#include "survey.hpp"

using namespace scarp;
using namespace scarp::test;

namespace {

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

const std::vector<std::pair<Basis, bool>> every_space{{Basis::trn, false},
                                                      {Basis::linear, false},
                                                      {Basis::cubic, false},
                                                      {Basis::linear, true},
                                                      {Basis::cubic, true}};

}  // namespace

TEST_CASE("noise-free samples give back the heights, on every basis") {
  for (const auto& [basis, is_curve] : every_space) {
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
