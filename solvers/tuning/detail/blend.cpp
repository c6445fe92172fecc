#include "scarp/solvers/tuning/detail/blend.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"

namespace scarp::detail {
namespace {

std::vector<double> normalized(std::vector<double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

void add_scaled(double factor, const std::vector<double>& part, std::vector<double>& sum) {
  sum.resize(part.size());
  for (std::size_t i = 0; i < part.size(); ++i) sum[i] += factor * part[i];
}

class BlendedSurface : public Surface {
 public:
  BlendedSurface(const std::vector<Fit>& parts, const std::vector<double>& weights)
      : shares_(normalized(weights)) {
    for (const Fit& part : parts) parts_.push_back(part.surface);
  }

  Estimate at(Sites sites) const override {
    return mean([&](const Surface& part) { return part.at(sites); });
  }
  Estimate on(const Grid& grid) const override {
    return mean([&](const Surface& part) { return part.on(grid); });
  }

 private:
  template <class Evaluate>
  Estimate mean(Evaluate evaluate) const {
    Estimate sum;
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      const Estimate part = evaluate(*parts_[k]);
      add_scaled(shares_[k], part.heights, sum.heights);
      sum.notes.merge(part.notes);
    }
    return sum;
  }

  std::vector<std::shared_ptr<const Surface>> parts_;
  std::vector<double> shares_;
};

std::vector<double> blended(const std::vector<Choice>& parts, const std::vector<double>& weights) {
  const std::vector<double> shares = normalized(weights);
  std::vector<double> predictions;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (shares[k] > 0) add_scaled(shares[k], parts[k].outcome.predictions, predictions);
  }
  return predictions;
}

/// Starts from the best part, and moves a twentieth at a time from one part to another while that helps.
std::vector<double> best_weights(const std::vector<Choice>& parts, const Trials& trials) {
  constexpr double whole = 20;
  constexpr double least_gain = 2e-4;
  if (trials.all().empty()) return std::vector<double>(parts.size(), 1);
  const auto best = std::min_element(parts.begin(), parts.end(), [&](const Choice& a, const Choice& b) {
    return a.outcome.score < (1 - least_gain) * b.outcome.score;
  });
  std::vector<double> weights(parts.size());
  weights[static_cast<std::size_t>(best - parts.begin())] = whole;
  double score = best->outcome.score;
  for (bool moved = true; moved;) {
    moved = false;
    for (std::size_t pair = 0; pair < parts.size() * parts.size(); ++pair) {
      std::vector<double> next = weights;
      if (--next[pair / parts.size()] < 0) continue;
      ++next[pair % parts.size()];
      if (const double next_score = trials.score()(blended(parts, next));
          next_score < (1 - least_gain) * score) {
        weights = next;
        score = next_score;
        moved = true;
      }
    }
  }
  // A last twentieth is seldom worth a fit of its own.
  std::vector<double> fewer = weights;
  const auto largest = std::max_element(fewer.begin(), fewer.end());
  for (double& weight : fewer) {
    if (weight == 1 && *largest > 1) *largest += std::exchange(weight, 0);
  }
  return normalized(trials.score()(blended(parts, fewer)) < 1.01 * score ? fewer : weights);
}

}  // namespace

bool is_blend(const Formula& formula, const Catalogue& catalogue) {
  return formula.calls.size() > 1 && catalogue.kind_of(formula.calls.front()) == Catalogue::Kind::method;
}

void check_blends(const Formula& formula, const Catalogue& catalogue) {
  const Call& first = formula.calls.at(0);
  if (catalogue.kind_of(first) != Catalogue::Kind::method) return;
  double total = 0;
  for (const Call& call : formula.calls) {
    for (const Formula& operand : call.operands) check_blends(operand, catalogue);
    if (call.weight.has_value() != first.weight.has_value()) {
      throw InputError(
          fmt::format("in the blend '{}', give every method a weight, or none", to_string(formula)));
    }
    total += call.weight.value_or(1);
  }
  if (total <= 0) throw InputError(fmt::format("'{}' needs a positive weight", to_string(formula)));
  if (formula.calls.size() == 1 && total != 1) {
    throw InputError(fmt::format("a weight on {} has no effect, as there is no other method to blend it with",
                                 first.name));
  }
}

Formula part_of(const Formula& blend, std::size_t part) {
  Formula formula{{blend.calls[part]}, blend.settings};
  formula.calls.front().weight.reset();
  return formula;
}

Fit blend_fits(const std::vector<Fit>& parts, const std::vector<double>& weights) {
  Fit blend{std::make_shared<BlendedSurface>(parts, weights)};
  Report& report = blend.report;
  std::vector<std::any> warm_starts;
  for (const Fit& part : parts) {
    report.solver += (report.solver.empty() || part.report.solver.empty() ? "" : " + ") + part.report.solver;
    report.iterations += part.report.iterations;
    report.converged = report.converged && part.report.converged;
    if (part.report.points_used > report.points_used) {
      report.points_used = part.report.points_used;
      report.points_skipped = part.report.points_skipped;
    }
    report.notes.merge(part.report.notes);
    warm_starts.push_back(part.warm_start);
  }
  blend.warm_start = std::move(warm_starts);
  return blend;
}

Choice blend_choices(const std::vector<Choice>& parts, std::vector<double> weights, const Trials& trials) {
  if (weights.empty()) weights = best_weights(parts, trials);
  Choice blend;
  std::vector<std::string> methods;
  std::vector<double> scores;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    methods.push_back(to_string(parts[k].formula));
    scores.push_back(parts[k].outcome.score);
    if (weights[k] == 0) continue;
    blend.formula.calls.push_back(parts[k].formula.calls.front());
    blend.formula.calls.back().weight = weights[k];
    blend.formula.settings = parts[k].formula.settings;
    blend.notes.merge(parts[k].notes);
  }
  if (blend.formula.calls.size() == 1) blend.formula.calls.front().weight.reset();
  if (trials.all().empty()) return blend;
  blend.notes.details["tuning.blend.methods"] = methods;
  blend.notes.details["tuning.blend.scores"] = scores;
  blend.notes.details["tuning.blend.weights"] = weights;
  blend.outcome.predictions = blended(parts, weights);
  blend.outcome.score = trials.score()(blend.outcome.predictions);
  blend.notes.details["tuning.score"] = blend.outcome.score;
  return blend;
}

}  // namespace scarp::detail
