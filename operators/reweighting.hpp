#pragma once

#include <cstddef>

#include "scarp/framework/objective.hpp"

namespace scarp {

/// The factor on a group whose residual has length t, in units of the scale.
enum class ReweightingRule {
  /// 1/(1 + t), which turns |t| into log(1 + t).
  log,
  /// 1/(1 + t²), which turns t² into log(1 + t²).
  cauchy,
  /// (1 − t²)² up to t = 1, and next to nothing beyond: Tukey's biweight.
  tukey
};

struct ReweightingOptions {
  /// The length of residual, in height units, past which a group loses its weight.
  double scale = 1;
  /// Solves after the first.
  std::size_t rounds = 3;
  ReweightingRule rule = ReweightingRule::log;
};

/// A non-convex form of any term: minimize() solves, weights each group down by its residual, and solves
/// again. A regularizer then stops wearing down large edges, and a fidelity lets go of its outliers.
Objective reweighted(const Objective& objective, const ReweightingOptions& options);

}  // namespace scarp
