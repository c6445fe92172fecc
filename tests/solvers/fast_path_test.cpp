#include <algorithm>
#include <cmath>
#include <numeric>

#include <doctest/doctest.h>

#include "scarp/operators/algebra.hpp"
#include "scarp/operators/framelet.hpp"
#include "scarp/operators/penalties.hpp"
#include "scarp/operators/regularizers.hpp"
#include "scarp/operators/sampling.hpp"
#include "scarp/solvers/linear/detail/sparse_cholesky.hpp"
#include "scarp/solvers/terms/detail/multigrid_majorant.hpp"
#include "scarp/solvers/terms/detail/split_term.hpp"
#include "support/checks.hpp"
#include "support/samples.hpp"

namespace scarp::test {
namespace {

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Kᵀ W (K u − offset), entry by entry of the matrix.
std::vector<double> gradient_by_rows(const Residual& residual, const std::vector<double>& u) {
  std::vector<double> gradient(u.size());
  SparseRow row;
  for (std::size_t i = 0; i < residual.op->rows(); ++i) {
    residual.op->row(i, row);
    double r = residual.offset ? -(*residual.offset)[i] : 0;
    for (std::size_t a = 0; a < row.columns.size(); ++a) r += row.values[a] * u[row.columns[a]];
    r *= residual.weights ? (*residual.weights)[i % residual.op->groups()] : 1;
    for (std::size_t a = 0; a < row.columns.size(); ++a) gradient[row.columns[a]] += row.values[a] * r;
  }
  return gradient;
}

template <class T>
std::vector<double> gradient_by_sweep(const Objective& objective, const std::vector<double>& u) {
  std::vector<T> gradient(u.size());
  detail::BasicSweep<T>(objective).run(std::vector<T>(u.begin(), u.end()), detail::Offsets::subtracted,
                                       gradient, [](const detail::BasicPiece<T>& piece) {
                                         for (std::size_t k = 0; k < piece.size(); ++k)
                                           piece.r.data[k] *= piece.weights[k % piece.r.count];
                                       });
  return {gradient.begin(), gradient.end()};
}

TEST_CASE("a sweep in pieces agrees with the matrix, in both precisions") {
  // Rows that end with a piece, just after one, and within the reach of a wide stencil from one.
  for (const Grid& grid : {unit_grid(1024, 3), unit_grid(1025, 4), unit_grid(1029, 3), unit_grid(2070)}) {
    const std::size_t components = gradient(grid).op->components();
    Residual uneven = second_differences(grid);
    std::vector<double> weights(grid.size());
    std::iota(weights.begin(), weights.end(), 0);
    uneven.weights = share(weights);
    uneven.offset = share(gaussian_vector(uneven.op->rows(), 3));
    for (const Residual& residual :
         {sample(grid, scattered(grid, 5000, stepped_wave)),
          sample(grid, grid.nodes(gaussian_vector(grid.size()))), uneven, framelet_transform(grid, 1, 2),
          framelet_transform(grid, grid.is_curve() ? 5 : 2, 3), tgv(grid).terms().back().residual,
          mixed(gradient(grid), gaussian_vector(components * grid.size(), 4))}) {
      const Objective objective = l1(residual);
      const std::vector<double> u = gaussian_vector(residual.op->columns(), 5);
      const std::vector<double> expected = gradient_by_rows(residual, u);
      const double size = std::ranges::max(expected);
      INFO(grid.x.nodes, " nodes wide, ", residual.op->components(), " components");
      CHECK(max_difference(gradient_by_sweep<double>(objective, u), expected) < 1e-13 * size);
      CHECK(max_difference(gradient_by_sweep<float>(objective, u), expected) < 1e-5 * size);
    }
  }
}

TEST_CASE("a multigrid cycle is symmetric, never overshoots, and is close") {
  // Tall enough for several tasks, which each compute some of their neighbours' rows.
  const Grid grid = unit_grid(150, 131);
  const Objective fidelity = l2(sample(grid, scattered(grid, 300, stepped_wave)));
  for (const Objective& objective :
       {fidelity + hessian(grid), fidelity + tgv(grid), fidelity + framelet(grid, {.levels = 2})}) {
    const auto times_matrix = [&](const std::vector<double>& x) {
      std::vector<double> product(x.size());
      detail::Sweep(objective).run(x, detail::Offsets::ignored, product,
                                   [](const detail::Piece& /*piece*/) {});
      return product;
    };
    for (const std::size_t steps : {1, 2}) {
      detail::MultigridMajorant majorant(objective, 1, steps);
      majorant.set_scales(std::vector(objective.terms().size(), 1.0));
      const auto solved = [&](const std::vector<double>& g) {
        std::vector<double> x(g.size());
        majorant.solve(g);
        majorant.add_solution(0, 1, std::span(x));
        return x;
      };
      const std::vector<double> g = gaussian_vector(objective.unknowns(), 1);
      const std::vector<double> other = gaussian_vector(objective.unknowns(), 2);
      const std::vector<double> x = solved(g);
      INFO(objective.terms().back().name, " with ", steps, " steps");
      CHECK(std::abs(dot(x, other) - dot(solved(other), g)) < 1e-4 * dot(x, g));
      CHECK(dot(x, times_matrix(x)) <= dot(x, g));
      CHECK(dot(x, times_matrix(x)) > 0.4 * dot(x, g));
    }
  }
}

TEST_CASE(
    "a factorisation returns the vector that made the right-hand side, in a band of any width or none") {
  for (const std::size_t reach : {0, 1, 7, 15, 16, 17, 41, 110, 111}) {
    for (const std::size_t size : {reach + 1, reach + 9, std::size_t{203}}) {
      const std::vector<double> x = gaussian_vector(size, 1);
      const std::vector<double> entries = gaussian_vector(size * size, 2);
      detail::SymmetricMatrix matrix(size);
      std::vector<double> b(size);
      for (std::size_t j = 0; j < size; ++j) {
        for (std::size_t i = j - std::min(j, reach); i <= j; ++i) {
          const double value = i == j ? 1 + 3.0 * static_cast<double>(reach) : entries[i * size + j];
          matrix.add(i, j, value);
          b[i] += value * x[j];
          if (i != j) b[j] += value * x[i];
        }
      }
      detail::SparseCholesky factor;
      factor.factorize(matrix);
      factor.solve(b);
      INFO("reach ", reach, ", size ", size);
      CHECK(max_difference(b, x) < 1e-12);
      CHECK(factor.smallest_pivot() > 0.1);
    }
  }
}

TEST_CASE("a large term estimates its multipliers' travel from a sample, until it marks them all") {
  const Grid grid = unit_grid(540, 520);
  const Objective objective = framelet(grid);
  const detail::Sweep sweep(objective);
  detail::SplitTerm term(objective.terms().front(), 1, true);
  const auto step = [&](std::uint64_t seed) {
    sweep.run(gaussian_vector(grid.size(), seed), detail::Offsets::ignored, {},
              [&](const detail::Piece& piece) { term.update(piece, 1, false); });
  };
  step(1);
  const std::vector<double> marked = term.multipliers();
  const double error = relative_error(term.set_mark(true), dot(marked, marked));
  CHECK(error > 0);
  CHECK(error < 0.02);
  step(2);
  term.pull_to_mark(1);
  CHECK(max_difference(term.multipliers(), marked) < 1e-6);
}

}  // namespace
}  // namespace scarp::test
