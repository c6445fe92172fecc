#include "scarp/solvers/tuning/cross_validation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/solvers/tuning/detail/score.hpp"
#include "scarp/solvers/tuning/detail/trials.hpp"

namespace scarp {

double held_out_score(const Points& points, std::span<const double> predictions) {
  points.validate();
  if (predictions.size() != points.size()) {
    throw InputError(fmt::format("{} points were given {} predictions", points.size(), predictions.size()));
  }
  return detail::Score(points)(predictions);
}

Validation cross_validate(const Method& method, const Points& points, std::span<const Fold> folds,
                          const FitOptions& options) {
  points.validate();
  if (folds.empty()) throw InputError("cross-validation needs a fold");
  for (const Fold& fold : folds) {
    for (const auto* part : {&fold.training, &fold.held_out}) {
      if (part->empty() || *std::max_element(part->begin(), part->end()) >= points.size()) {
        throw InputError(
            fmt::format("a fold needs training and held-out indices, all below {}", points.size()));
      }
    }
  }
  const detail::Trials trials(points, folds, options);
  const detail::TrialResult outcome = trials.run(method);
  Validation result{std::vector(points.size(), std::numeric_limits<double>::quiet_NaN()), outcome.score,
                    outcome.converged};
  auto prediction = outcome.predictions.begin();
  for (const Fold& fold : folds) {
    for (const std::size_t i : fold.held_out) result.predictions[i] = *prediction++;
  }
  return result;
}

}  // namespace scarp
