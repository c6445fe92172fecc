#include "scarp/solvers/kriging/detail/classifier.hpp"

#include <cmath>
#include <numbers>

#include "scarp/framework/vectorized.hpp"

namespace scarp::detail::kriging {
namespace {

/// The process at the samples, then at the centre.
struct Belief {
  using Row = std::array<float, CloudPatch::capacity>;

  std::size_t size = 0;
  alignas(64) Row mean{};
  alignas(64) std::array<Row, CloudPatch::capacity> covariance;

  /// Multiplies the density by exp(shift · f − ½ precision · f²) at sample i.
  void observe(std::size_t i, float precision, float shift) {
    alignas(64) const Row column = covariance[i];
    const float damping = 1 / (1 + precision * column[i]);
    const float move = (shift - precision * mean[i]) * damping;
#pragma omp simd
    for (std::size_t j = 0; j < CloudPatch::capacity; ++j) mean[j] += move * column[j];
    for (std::size_t row = 0; row < size; ++row) {
      const float factor = precision * damping * column[row];
#pragma omp simd
      for (std::size_t j = 0; j < CloudPatch::capacity; ++j) covariance[row][j] -= factor * column[j];
    }
  }
};

/// Wendland's covariance (1 − r)⁴ (1 + 4r), plus a constant.
void start(Belief& belief, const CloudPatch& patch, std::size_t count, const Stretch& stretch) {
  constexpr double reach = 20;
  constexpr float constant = 0.3F;
  alignas(64) Belief::Row u{};
  alignas(64) Belief::Row v{};
  for (std::size_t k = 0; k < count; ++k) {
    u[k] = static_cast<float>(stretch.first(patch.u[k], patch.v[k]) / reach);
    v[k] = static_cast<float>(stretch.second(patch.u[k], patch.v[k]) / reach);
  }
  belief.size = count + 1;
  for (std::size_t i = 0; i < belief.size; ++i) {
    const float x = u[i];
    const float y = v[i];
    float* row = belief.covariance[i].data();
#pragma omp simd
    for (std::size_t j = 0; j < CloudPatch::capacity; ++j) {
      const float r = std::sqrt((x - u[j]) * (x - u[j]) + (y - v[j]) * (y - v[j]));
      const float inside = (1 - r + std::abs(1 - r)) / 2;
      row[j] = constant + inside * inside * inside * inside * (1 + 4 * r);
    }
  }
}

/// The Gaussian factor that stands for one sample's label.
struct Factor {
  float precision = 0;
  float shift = 0;
};

/// The normal distribution's tail beyond z ≥ 0, over its density there: Abramowitz and Stegun, 26.2.17.
float mills_ratio(float z) {
  const float t = 1 / (1 + 0.2316419F * z);
  return t *
         (0.31938153F + t * (-0.356563782F + t * (1.781477937F + t * (-1.821255978F + t * 1.330274429F))));
}

/// The factor that gives the cavity N(mean, variance) the moments that the label would give it.
Factor matched(float mean, float variance, float label) {
  constexpr float roughness = 3e-4F;  // the variance of detail finer than the sampling
  constexpr float least_doubt = 0.006F;
  const float sign = label > 0 ? 1 : -1;
  const float soundness = std::abs(label) * (1 - least_doubt);
  const float sharpness = 1 / std::sqrt(variance + roughness);
  const float margin = sign * mean * sharpness;
  if (margin > 4) return {};
  const float density =
      std::exp(-margin * margin / 2) * (std::numbers::inv_sqrtpi_v<float> / std::numbers::sqrt2_v<float>);
  const float tail = density * mills_ratio(std::abs(margin));
  const float evidence = (1 - soundness) / 2 + soundness * (margin > 0 ? 1 - tail : tail);
  const float pull = soundness * density / evidence;
  // The label takes the variance to variance · (1 − variance · curvature).
  const float curvature = std::max(pull * (margin + pull), 0.0F) * sharpness * sharpness;
  const float widening = 1 / (1 - variance * curvature);
  return {curvature * widening, (mean * curvature + sign * pull * sharpness) * widening};
}

}  // namespace

bool lies_above(const CloudPatch& patch, const CloudPatch::Values& labels, const Stretch& stretch) {
  constexpr int sweeps = 3;
  constexpr std::size_t most_samples = 28;
  static_assert(most_samples < CloudPatch::capacity);
  const std::size_t count = std::min(patch.size, most_samples);
  return vectorized([&] {
    Belief belief;
    start(belief, patch, count, stretch);
    std::array<Factor, CloudPatch::capacity> factors{};
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (std::size_t i = count; i-- > 0;) {
        const float variance = belief.covariance[i][i];
        // The share of the precision that is not this factor's own.
        const float others = 1 - factors[i].precision * variance;
        if (!(variance > 0 && others > 1e-3F * variance)) continue;
        const Factor next = matched((belief.mean[i] - factors[i].shift * variance) / others,
                                    variance / others, static_cast<float>(labels[i]));
        const Factor change{next.precision - factors[i].precision, next.shift - factors[i].shift};
        if (std::abs(change.precision) * variance < 1e-3F && std::abs(change.shift) < 1e-2F) continue;
        belief.observe(i, change.precision, change.shift);
        factors[i] = next;
      }
      // Later sweeps only refine the outline, which matters little to a centre far from it.
      if (belief.mean[count] * belief.mean[count] > 6 * belief.covariance[count][count]) break;
    }
    return belief.mean[count] > 0;
  });
}

}  // namespace scarp::detail::kriging
