#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "scarp/framework/random.hpp"
#include "scarp/operators/basis.hpp"
#include "scarp/solvers/fit.hpp"
#include "support/checks.hpp"

namespace scarp::test {

using Vector = std::vector<double>;

/// Unit cells, with heights uniform in [0, 2].
inline BasisSurface random_surface(std::size_t cells, Random& random, Basis basis = Basis::trn,
                                   bool is_curve = false) {
  const auto side = static_cast<double>(cells);
  const Space space(Grid::over({0, side, 0, is_curve ? 0 : side}, cells + 1, is_curve ? 1 : cells + 1),
                    basis);
  std::vector<double> heights(space.size());
  for (double& height : heights) height = random.uniform(0, 2);
  return {space, heights};
}

/// Adds measurements of the surface; a few sites fall outside its region. z's error follows x's with
/// `correlation`.
inline void survey(const BasisSurface& truth, std::size_t count, double across, double up, Random& random,
                   Points& points, double correlation = 0) {
  const Grid& grid = truth.space().grid();
  for (count += points.size(); points.size() < count;) {
    const std::vector x{random.uniform(0, grid.x.last)};
    const std::vector y(grid.is_curve() ? 0 : 1, random.uniform(0, grid.y.last));
    const double shared = random.normal();
    const double seen_x = x[0] + across * shared;
    const double seen_y = y.empty() ? 0 : y[0] + across * random.normal();

    points.x.push_back(seen_x);
    if (!y.empty()) points.y.push_back(seen_y);
    const double error = correlation * shared + std::sqrt(1 - correlation * correlation) * random.normal();
    points.z.push_back(truth.at({x, y}).heights[0] + up * error);
    points.covariances.push_back(
        {across * across, across * across, up * up, 0, correlation * across * up, 0});
  }
}

inline Fit fit_on(const Space& space, const Points& points, std::string_view method) {
  return fit(points, method, {.grid = space.grid(), .basis = space.basis()});
}

inline const std::vector<double>& heights_of(const Fit& fit) {
  return dynamic_cast<const BasisSurface&>(*fit.surface).coefficients();
}

inline double height_error(const BasisSurface& truth, const Points& points, std::string_view method) {
  const Fit result = fit_on(truth.space(), points, method);
  double squares = 0;
  for (std::size_t k = 0; k < truth.space().size(); ++k)
    squares += std::pow(heights_of(result)[k] - truth.coefficients()[k], 2);
  return result.report.converged ? std::sqrt(squares / static_cast<double>(truth.space().size())) : HUGE_VAL;
}

inline bool warns(const Fit& fit, const std::string& part) {
  const auto& warnings = fit.report.notes.warnings;
  return std::any_of(warnings.begin(), warnings.end(),
                     [&](const std::string& text) { return mentions(text, part); });
}

template <class T>
T detail_of(const Fit& fit, const std::string& name) {
  return std::get<T>(fit.report.notes.details.at(name));
}

}  // namespace scarp::test
