#include "scarp/solvers/kriging/kriging.hpp"

#include <cmath>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/statistics.hpp"
#include "scarp/solvers/kriging/detail/cloud_surface.hpp"
#include "scarp/solvers/kriging/detail/regression.hpp"

namespace scarp {
namespace {

using namespace detail::kriging;

/// Samples less likely than this to be sound are left out.
constexpr double least_trust = 0.02;

/// What is known of each sample, and the estimates that follow from it.
struct Terrain {
  Kriging options;
  double spacing = 0;
  std::vector<double> weights;
  /// The noise variance that stands for the chance of being an outlier.
  std::vector<double> doubts;
  /// Empty until slopes have been estimated.
  std::vector<SlopeMoments> slopes;
  double usual_variance = 0;

  /// From the patch's samples from `first` on. The variance includes the noise of a new sample.
  Posterior estimate(const CloudPatch& patch, std::size_t first) const {
    Prior prior{.power = options.power, .tilt = 1};
    double smoothing = options.smoothing;
    if (patch.unit > 0 && spacing > 0) smoothing *= std::pow(spacing / patch.unit, options.power);
    if (usual_variance > 0) {
      const SlopeMoments moments = SlopeMoments::over(patch, slopes);
      prior.stretch = moments.stretch({.centring = 0.97, .floor = 0.05, .strength = 0.55});
      // The noise is the same everywhere, so it counts for less where the surface is rough.
      smoothing *= std::pow(1.1 / (moments.variance() / usual_variance + 0.1), 0.75);
    }
    smoothing = std::clamp(smoothing, 1e-7, 1e3);
    CloudPatch::Values noise{};
    for (std::size_t k = 0; k < patch.size; ++k) {
      const std::size_t i = patch.index[k];
      noise[k] = k < first ? useless_noise : smoothing / weights[i] + doubts[i] + rim_noise(patch, k);
    }
    Posterior posterior = krige(patch, noise, prior);
    posterior.variance += smoothing / weights[patch.index[0]];
    return posterior;
  }
};

/// The standard deviation of the normalised errors around a sample, drawn towards the `overall` one.
double local_deviation(const CloudPatch& patch, const std::vector<double>& sizes, const Trust& trust,
                       double overall) {
  if (patch.size < 2) return overall;
  CloudPatch::Values near{};
  for (std::size_t k = 1; k < patch.size; ++k) near[k] = sizes[patch.index[k]];
  CloudPatch::Values sorted = near;
  std::nth_element(sorted.begin() + 1, sorted.begin() + patch.size / 2, sorted.begin() + patch.size);
  const double cap = 6 * std::max(overall, sorted[patch.size / 2]);
  // The overall deviation counts as this many samples: more where outliers are common enough to hide each
  // other.
  double total = 1 + 600 * trust.outlier_share() * trust.outlier_share();
  double sum = total * overall;
  for (std::size_t k = 1; k < patch.size; ++k) {
    const double weight = trust[patch.index[k]] * bell(patch.squared[k] / 8);
    total += weight;
    sum += weight * 1.25 * std::min(near[k], cap);  // √(π/2) times a mean size is a deviation
  }
  return sum / total;
}

/// Judges each sample by its error when it is left out, whose variance is known up to a factor.
void judge(const Survey& survey, const std::vector<double>& errors, const std::vector<double>& variances,
           Trust& trust, Terrain& terrain) {
  std::vector<double> sizes(survey.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = std::abs(errors[i]) / std::sqrt(variances[i]);
  // On exact data the errors have no typical size, so an outlier must also stand out from the differences
  // between neighbours. Few samples leave the deviation uncertain.
  const double least = 0.25 * survey.scatter() / std::sqrt(median(variances));
  const double overall = std::max(robust_deviation(sizes), least);
  const double caution = 1 + 10 / static_cast<double>(survey.size());
  std::vector<double> ratios(survey.size());
  survey.for_each([&](std::size_t i, const CloudPatch& patch) {
    const double scale =
        caution * std::max(local_deviation(patch, sizes, trust, overall), least) * std::sqrt(variances[i]);
    ratios[i] = student_density<13>(errors[i], scale) / outlier_density(scale);
  });
  trust.update(ratios);
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    // Odds under one in ten count for nothing, so that exact data is interpolated exactly.
    const double odds = std::max((1 - trust[i]) / std::max(trust[i], least_trust) - 0.1, 0.0);
    terrain.doubts[i] = trust[i] < least_trust ? useless_noise : 3 * variances[i] * odds;
  }
}

void steer(const Survey& survey, const Trust& trust, Terrain& terrain) {
  std::vector<SlopeMoments> slopes(survey.size());
  survey.for_each([&](std::size_t i, const CloudPatch& patch) {
    if (patch.unit == 0) return;
    const Plane plane = terrain.estimate(patch, 0).plane;
    slopes[i] = SlopeMoments::of(trust[i], plane.slope_u / patch.unit, plane.slope_v / patch.unit);
  });
  terrain.slopes = diffused(survey, slopes);
  std::vector<double> variances(survey.size());
  for (std::size_t i = 0; i < variances.size(); ++i) variances[i] = terrain.slopes[i].variance();
  terrain.usual_variance = median(std::move(variances));
}

}  // namespace

Fit fit_kriging(const Points& points, const Kriging& options) {
  if (!(options.smoothing >= 0) || !std::isfinite(options.smoothing)) {
    throw InputError(fmt::format("smoothing must be zero or more, not {}", options.smoothing));
  }
  if (options.power != 1 && options.power != 1.5 && options.power != 2.5 && options.power != 3) {
    throw InputError(fmt::format("power must be 1, 1.5, 2.5 or 3, not {}", options.power));
  }
  const Survey survey(points);
  Terrain terrain{options, median(survey.spacings()), survey.points().weights,
                  std::vector<double>(survey.size())};
  Trust trust(survey.size());
  std::vector<double> errors = survey.prominences();
  std::vector<double> variances(survey.size(), 1);
  judge(survey, errors, variances, trust, terrain);
  constexpr int rounds = 3;
  for (int round = 0; round < rounds; ++round) {
    survey.for_each([&](std::size_t i, const CloudPatch& patch) {
      const Posterior others = terrain.estimate(patch, 1);
      errors[i] = patch.z[0] - others.plane.height;
      variances[i] = others.variance;
    });
    judge(survey, errors, variances, trust, terrain);
    if (round > 0) steer(survey, trust, terrain);
  }

  const std::vector<std::size_t> kept = trust.at_least(least_trust);
  terrain.weights = picked(terrain.weights, kept);
  terrain.doubts = picked(terrain.doubts, kept);
  terrain.slopes = picked(terrain.slopes, kept);
  return fit_of(points, survey, trust, kept,
                {.patch_size = 24,
                 .gap = 1.5,
                 .smoothing = options.smoothing,
                 .estimator = [terrain = std::move(terrain)](const CloudPatch& patch) {
                   return terrain.estimate(patch, 0).plane.height;
                 }});
}

}  // namespace scarp
