#include <algorithm>
#include <cmath>

#include "scarp/solvers/local/detail/estimator.hpp"
#include "scarp/solvers/local/detail/normal_equations.hpp"
#include "scarp/solvers/local/rules.hpp"

namespace scarp {
namespace {

using detail::Column;
using detail::Samples;

/// Each sample's pᵀM⁻¹p. Times its weight, that is its leverage: its own share in its fitted value.
template <class Terms>
void spreads(const Samples& samples, const detail::Ldl<Terms::count>& factors, Column& result) {
  using Products = detail::Monomials<Terms::is_curve, 2 * Terms::degree>;
  detail::Vector<Products::count> form{};
  for (std::size_t j = 0; j < Terms::count; ++j) {
    detail::Vector<Terms::count> unit{};
    unit[j] = 1;
    const auto column = factors.solve(unit);
    for (std::size_t k = 0; k < Terms::count; ++k) form[Terms::product_place(j, k)] += column[k];
  }
  detail::evaluate<Products>(form.data(), samples, result);
}

/// Replaces the samples' residuals by their ranks.
void rank_samples(Samples& samples, const Trimming& options) {
  thread_local Column storage;
  Column& spread = storage;
  const std::size_t degree = samples.fit->degree;
  const auto own_fit = options.published ? detail::fit_window(samples, degree) : std::nullopt;
  detail::with_monomials(samples.is_curve, degree, [&]<class Terms>(Terms) {
    const detail::NormalEquations<Terms> equations(samples, samples.base);
    const detail::Ldl factors(equations.matrix);
    (own_fit ? own_fit->polynomial : equations.polynomial(factors.solve(equations.right)))
        .residuals(samples, samples.residuals);
    if (options.rank == Trimming::Rank::influence) spreads<Terms>(samples, factors, spread);
  });
  vectorized([rank = options.rank, count = detail::padded(samples.size()), w = samples.base.data(),
              p = spread.data(), r = samples.residuals.data()] {
    if (rank == Trimming::Rank::influence) {
#pragma omp simd
      for (std::size_t i = 0; i < count; ++i)
        r[i] = std::abs(r[i]) * std::sqrt(w[i] / std::max(1 - w[i] * p[i], 1e-12));
    } else {
#pragma omp simd
      for (std::size_t i = 0; i < count; ++i)
        r[i] = std::abs(r[i]) * (rank == Trimming::Rank::uniform ? 1 : std::sqrt(w[i]));
    }
  });
}

}  // namespace

SelectionRule trimming_rule(const Trimming& options) {
  return [options](Window& window) {
    Samples& samples = window.samples();
    // With one sample to spare, every sample explains the misfit equally well.
    if (samples.size() < detail::term_count(samples.is_curve, samples.fit->degree) + 2) return;
    rank_samples(samples, options);
    const std::span<const double> ranks = samples.residuals.span();
    samples.trust[std::max_element(ranks.begin(), ranks.end()) - ranks.begin()] = 0;
  };
}

}  // namespace scarp
