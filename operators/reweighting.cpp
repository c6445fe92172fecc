#include "scarp/operators/reweighting.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"

namespace scarp {

Objective reweighted(const Objective& objective, const ReweightingOptions& options) {
  if (!(options.scale > 0)) throw InputError(fmt::format("scale must be positive, not {}", options.scale));
  const auto factor = [options](double length) {
    constexpr double least = 1e-6;  // so that a height which the term determined stays determined
    const double t = length / options.scale;
    if (options.rule == ReweightingRule::log) return std::max(least, 1 / (1 + t));
    if (options.rule == ReweightingRule::cauchy) return std::max(least, 1 / (1 + t * t));
    return std::max(least, std::pow(std::max(0.0, 1 - t * t), 2));
  };
  return objective.transformed([&](Term& term) {
    if (term.reweighting.rounds > 0) throw InputError(fmt::format("{} is reweighted already", term.name));
    term.reweighting = {factor, options.rounds};
  });
}

}  // namespace scarp
