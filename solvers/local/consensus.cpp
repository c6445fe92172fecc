#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/vectorized.hpp"
#include "scarp/solvers/local/detail/subsets.hpp"
#include "scarp/solvers/local/rules.hpp"

namespace scarp {
namespace {

using detail::Polynomial;
using detail::Samples;

/// l, the distance within which a sample agrees with a line.
double threshold_for(Samples& samples, const Consensus& options) {
  if (options.threshold) return *options.threshold;
  const auto count = static_cast<double>(samples.size());
  double sum = 0;
  if (!samples.covariances.empty()) {
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const Covariance& c = samples.covariances[samples.covariances.size() == 1 ? 0 : samples.indices[i]];
      sum += (samples.is_curve ? c.xx : (c.xx + c.yy) / 2) + c.zz;
    }
    if (sum > 0) return std::sqrt(sum / count);
  }
  const Polynomial plane = least_squares(samples, samples.trust, 1);
  plane.residuals(samples, samples.residuals);
  for (const double r : samples.residuals.span()) sum += r * r;
  return std::sqrt(sum / count) + rounding_error(plane);
}

/// The vertical half-width of the band of samples that agree with a line. Distances are orthogonal, unless l
/// is so large against the window that a near-vertical line would pass close to a good share of the samples.
double half_width(const Polynomial& line, double radius, double threshold) {
  if (threshold > radius / 10) return threshold;
  const double a = line.coefficients[1];
  const double b = line.coefficients[2];
  return threshold * std::sqrt(1 + (a * a + b * b) / (radius * radius));
}

std::optional<Polynomial> best_line(const Samples& samples, double threshold, const Consensus& options) {
  return vectorized(
      [&, count = samples.size(), u = samples.u.data(), v = samples.v.data(), z = samples.z.data()] {
        std::optional<Polynomial> best;
        std::size_t fewest_outside = count;
        for_minimal_fits(samples, options.subsets, options.seed, [&](const Polynomial& line) {
          constexpr std::size_t block = 16;
          const double width = half_width(line, samples.radius, threshold);
          const auto& c = line.coefficients;
          std::size_t outside = 0;
          // A line is given up as soon as it has missed as many samples as the best.
          for (std::size_t first = 0; first < count && outside < fewest_outside; first += block) {
            for (std::size_t i = first; i < std::min(first + block, count); ++i) {
              outside += std::abs(z[i] - c[0] - c[1] * u[i] - c[2] * v[i]) <= width ? 0 : 1;
            }
          }
          if (outside < fewest_outside) {
            fewest_outside = outside;
            best = line;
          }
          return fewest_outside > 0;
        });
        return best;
      });
}

void select(Samples& samples, const Consensus& options) {
  const std::size_t needed =
      detail::term_count(samples.is_curve, std::max<std::size_t>(samples.fit->degree, 1)) + 1;
  if (samples.size() <= needed) return;
  const double threshold = threshold_for(samples, options);
  samples.sampled = exceeds(samples, options.subsets);
  const std::optional<Polynomial> line = best_line(samples, threshold, options);
  if (!line) return;
  line->residuals(samples, samples.residuals);
  const std::span<double> residuals = samples.residuals.span();
  const double limit = options.delta * half_width(*line, samples.radius, threshold);
  for (std::size_t dropped = 0; dropped < std::min(options.drop, samples.size() - needed); ++dropped) {
    const auto farthest = std::max_element(residuals.begin(), residuals.end(),
                                           [](double a, double b) { return std::abs(a) < std::abs(b); });
    if (*farthest == 0 || std::abs(*farthest) < limit) return;
    samples.trust[farthest - residuals.begin()] = 0;
    *farthest = 0;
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
