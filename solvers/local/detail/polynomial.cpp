#include "scarp/solvers/local/detail/polynomial.hpp"

#include <cmath>

#include "scarp/solvers/local/detail/normal_equations.hpp"

namespace scarp::detail {
namespace {

/// ∂/∂u, or ∂/∂v.
Polynomial derivative(const Polynomial& polynomial, bool is_curve, bool along_v) {
  return with_monomials(is_curve, polynomial.degree, [&]<class Terms>(Terms) {
    Polynomial result{Terms::degree == 0 ? 0 : Terms::degree - 1};
    for (std::size_t k = 0; k < Terms::count; ++k) {
      const auto [a, b] = Terms::powers[k];
      if ((along_v ? b : a) == 0) continue;
      result.coefficients[along_v ? Terms::place(a, b - 1) : Terms::place(a - 1, b)] =
          static_cast<double>(along_v ? b : a) * polynomial.coefficients[k];
    }
    return result;
  });
}

}  // namespace

void Polynomial::values(const Patch& patch, Column& result) const {
  with_monomials(patch.is_curve, degree,
                 [&]<class Terms>(Terms) { evaluate<Terms>(coefficients.data(), patch, result); });
}

void Polynomial::residuals(const Patch& patch, Column& result) const {
  with_monomials(patch.is_curve, degree,
                 [&]<class Terms>(Terms) { evaluate<Terms, true>(coefficients.data(), patch, result); });
}

void Polynomial::distances(const Patch& patch, Column& result) const {
  thread_local std::array<Column, 2> slopes;
  auto& [along_u, along_v] = slopes;
  derivative(*this, patch.is_curve, false).values(patch, along_u);
  derivative(*this, patch.is_curve, true).values(patch, along_v);
  residuals(patch, result);
  vectorized([count = padded(patch.size()), per_unit = 1 / patch.radius, du = along_u.data(),
              dv = along_v.data(), r = result.data()] {
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) {
      const double dx = du[i] * per_unit;
      const double dy = dv[i] * per_unit;
      r[i] = std::abs(r[i]) / std::sqrt(1 + dx * dx + dy * dy);
    }
  });
}

Polynomial least_squares(const Patch& patch, const Column& weights, std::size_t degree) {
  return with_monomials(patch.is_curve, degree, [&]<class Terms>(Terms) {
    return vectorized([&] {
      const NormalEquations<Terms> equations(patch, weights);
      return equations.polynomial(Ldl(equations.matrix).solve(equations.right));
    });
  });
}

}  // namespace scarp::detail
