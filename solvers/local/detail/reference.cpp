#include "scarp/solvers/local/detail/reference.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "scarp/solvers/local/detail/medoids.hpp"
#include "scarp/solvers/local/detail/subsets.hpp"

namespace scarp::detail {
namespace {

struct Scratch {
  Column weights;
  Column errors;
  Column sorted;
};

/// Sets `errors` to |residual|, and returns the one that just over half of them do not exceed.
double middle_error(const Polynomial& fit, const Patch& patch, Scratch& scratch) {
  fit.residuals(patch, scratch.errors);
  for (double& error : scratch.errors.span()) error = std::abs(error);
  sort_into(scratch.errors, scratch.sorted);
  return scratch.sorted[patch.size() / 2];
}

/// The line or plane with the least median residual, refitted at the full degree to the half nearest to it.
Polynomial least_median_fit(const Patch& patch, std::size_t degree, std::uint64_t seed, Scratch& scratch) {
  constexpr std::size_t subsets = 100;
  constexpr int refits = 3;
  scratch.weights.assign(patch.size(), 1);
  Polynomial best = least_squares(patch, scratch.weights, degree);
  double least = middle_error(best, patch, scratch);
  for_minimal_fits(patch, subsets, seed, [&](const Polynomial& line) {
    line.residuals(patch, scratch.errors);
    std::size_t nearer = 0;
    for (const double r : scratch.errors.span()) nearer += std::abs(r) < least ? 1 : 0;
    if (nearer > patch.size() / 2) {
      least = middle_error(line, patch, scratch);
      best = line;
    }
    return true;
  });
  for (int refit = 0; refit < refits; ++refit) {
    const double middle = middle_error(best, patch, scratch);
    for (std::size_t i = 0; i < patch.size(); ++i) scratch.weights[i] = scratch.errors[i] <= middle ? 1 : 0;
    best = least_squares(patch, scratch.weights, degree);
  }
  return best;
}

Polynomial reweighted_fit(const Patch& patch, std::size_t degree, const DensitySelection& options,
                          Scratch& scratch) {
  constexpr int most_rounds = 50;
  const std::size_t n = patch.size();
  auto& [weights, errors, sorted] = scratch;
  weights.assign(n, 1);
  double previous = std::numeric_limits<double>::infinity();
  for (int round = 1;; ++round) {
    const Polynomial fit = least_squares(patch, weights, degree);
    fit.residuals(patch, errors);
    double sum = 0;
    for (std::size_t i = 0; i < n; ++i) sum += errors[i] = weights[i] * std::abs(errors[i]);
    if (round == most_rounds || !std::isfinite(sum)) return fit;
    if (!options.published && sum > (1 - options.fall) * previous) return fit;
    sort_into(errors, sorted);
    const double largest = sorted[n - 1];
    const Medoids medoids = two_medoids(sorted.span());
    if (largest <= std::max(medoids.lower, rounding_error(fit))) return fit;
    if (options.published && previous - sum <= medoids.lower / (medoids.upper - medoids.lower)) return fit;
    previous = sum;

    std::size_t weighted = 0;
    for (std::size_t i = 0; i < n; ++i) {
      weights[i] *=
          medoids.in_upper_cluster(errors[i]) ? (largest - errors[i]) / (largest - medoids.lower) : 1;
      weighted += weights[i] > 0 ? 1 : 0;
    }
    if (2 * weighted < n || weighted <= term_count(patch.is_curve, degree)) return fit;
  }
}

}  // namespace

Polynomial robust_reference(const Patch& patch, std::size_t degree, const DensitySelection& options) {
  thread_local Scratch scratch;
  return options.median_start ? least_median_fit(patch, degree, options.seed, scratch)
                              : reweighted_fit(patch, degree, options, scratch);
}

}  // namespace scarp::detail
