#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/vectorized.hpp"
#include "scarp/solvers/local/detail/reference.hpp"
#include "scarp/solvers/local/detail/subsets.hpp"
#include "scarp/solvers/local/rules.hpp"

namespace scarp {
namespace {

using detail::Patch;
using detail::Polynomial;
using detail::Samples;

/// √(σx² + σz²), averaged over the window, if it is known and not 0.
std::optional<double> stated_error(const Samples& samples) {
  double sum = 0;
  for (std::size_t i = 0; i < samples.size() && !samples.covariances.empty(); ++i) {
    const Covariance& c = samples.covariances[samples.covariances.size() == 1 ? 0 : samples.indices[i]];
    sum += (samples.is_curve ? c.xx : (c.xx + c.yy) / 2) + c.zz;
  }
  return sum > 0 ? std::optional(std::sqrt(sum / static_cast<double>(samples.size()))) : std::nullopt;
}

/// The standard deviation of the least-squares residuals, but at most `cap`.
double scatter(const Patch& patch, Samples& samples, double cap) {
  least_squares(patch, samples.trust, 1).residuals(patch, samples.residuals);
  double sum = 0;
  for (const double r : samples.residuals.span()) sum += r * r;
  return std::min(cap, std::sqrt(sum / static_cast<double>(patch.size())));
}

/// The vertical half-width of the band of samples that agree with a line. Distances are orthogonal, unless l
/// is so large against the window that a near-vertical line would pass close to a good share of the samples.
double half_width(const Polynomial& line, double radius, double threshold) {
  const double rise =
      line.coefficients[1] * line.coefficients[1] + line.coefficients[2] * line.coefficients[2];
  return threshold * (10 * threshold > radius ? 1 : std::sqrt(1 + rise * (1 / (radius * radius)))) +
         rounding_error(line);
}

std::optional<Polynomial> best_line(const Patch& patch, double threshold, const Consensus& options) {
  return vectorized([&] {
    std::optional<Polynomial> best;
    std::size_t most = 0;
    for_minimal_fits(patch, options.subsets, options.seed, [&](const Polynomial& line) {
      const std::size_t agreeing =
          count_within(patch, line, half_width(line, patch.radius, threshold), most + 1);
      if (agreeing > most) {
        most = agreeing;
        best = line;
      }
      return most < patch.size();
    });
    return best;
  });
}

void select(Samples& samples, const Consensus& options) {
  thread_local Patch storage;
  Patch& patch = storage;
  const std::size_t needed =
      detail::term_count(samples.is_curve, std::max<std::size_t>(samples.fit->degree, 1)) + 1;
  if (samples.size() <= needed) return;
  patch = samples;
  double cap = std::numeric_limits<double>::infinity();
  if (!options.published) {
    // Curvature hides an outlier smaller than itself, and outliers inflate the scatter until they hide in it.
    auto [bend, median] =
        median_fit(samples, std::max<std::size_t>(affordable_degree(samples), 1), options.seed);
    std::fill_n(bend.coefficients.begin(), detail::term_count(samples.is_curve, 1), 0);
    bend.residuals(samples, patch.z);
    cap = 4 * median;
  }
  const std::optional<double> given = options.threshold ? options.threshold : stated_error(samples);
  const double threshold = given ? *given : scatter(patch, samples, cap);
  samples.sampled = exceeds(patch, options.subsets);
  const std::optional<Polynomial> line = best_line(patch, threshold, options);
  if (!line) return;

  detail::Column& distances = samples.residuals;
  line->residuals(patch, distances);
  for (double& distance : distances.span()) distance = std::abs(distance);
  const double limit = options.delta * half_width(*line, patch.radius, threshold);
  for (std::size_t dropped = 0; dropped < std::min(options.drop, patch.size() - needed); ++dropped) {
    const std::size_t farthest = distances.largest();
    if (distances[farthest] == 0 || distances[farthest] < limit) return;
    samples.trust[farthest] = distances[farthest] = 0;
  }
}

}  // namespace

SelectionRule consensus_rule(const Consensus& options) {
  if (options.threshold && !(*options.threshold > 0)) {
    throw InputError(fmt::format("threshold must be positive, not {}", *options.threshold));
  }
  if (!(options.delta > 0)) throw InputError(fmt::format("delta must be positive, not {}", options.delta));
  if (options.subsets == 0) throw InputError("subsets must be at least 1");
  return [options](Window& window) { select(window.samples(), options); };
}

}  // namespace scarp
