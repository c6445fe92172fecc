#include "scarp/experiments/papers/detail/claims.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"

namespace scarp::detail {

Trial trial_of(const StudyResults& results, std::string_view method, std::size_t corruption) {
  for (const Trial& trial : results.shown(0, corruption)) {
    if (results.study.methods[trial.method].label == method) return trial;
  }
  throw Error(fmt::format("the study '{}' has no method '{}'", results.study.title, method));
}

std::vector<double> means(const StudyResults& results, std::string_view method, std::string_view metric) {
  std::vector<double> values(results.study.corruptions.size());
  for (std::size_t c = 0; c < values.size(); ++c)
    values[c] = results.mean(trial_of(results, method, c), metric).mean;
  return values;
}

StudyResults merge_methods(const StudyResults& results, std::string_view first, const std::string& label,
                           const std::function<bool(std::size_t, std::size_t)>& takes_second) {
  const Study& study = results.study;
  const std::size_t kept = trial_of(results, first).method;
  StudyResults merged{.study = study};
  merged.study.methods[kept].label = label;
  merged.study.methods.erase(merged.study.methods.begin() + static_cast<std::ptrdiff_t>(kept) + 1);
  for (std::size_t c = 0; c < study.corruptions.size(); ++c) {
    for (std::size_t m = 0; m < study.methods.size(); ++m) {
      for (std::size_t seed = 0; seed < study.seeds.size() && m != kept + 1; ++seed) {
        merged.runs.push_back(results.runs_of({0, c, m == kept && takes_second(c, seed) ? m + 1 : m})[seed]);
      }
    }
  }
  return merged;
}

std::string span_of(std::span<const double> values, int digits) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  const std::string from = fmt::format("{:#.{}g}", *low, digits);
  const std::string to = fmt::format("{:#.{}g}", *high, digits);
  return from == to ? from : from + " to " + to;
}

std::vector<double> ratios(std::span<const double> a, std::span<const double> b) {
  std::vector<double> result(a.size());
  std::transform(a.begin(), a.end(), b.begin(), result.begin(), std::divides());
  return result;
}

Evidence is_lowest(const StudyResults& results, std::string_view method,
                   const std::vector<std::string>& rivals, std::string_view metric) {
  Evidence evidence{true, fmt::format("its {} is", metric == "sum" ? "s" : find_metric(metric).title)};
  for (const std::string& rival : rivals) {
    const std::vector<double> ratio = ratios(means(results, method, metric), means(results, rival, metric));
    evidence.holds &= std::all_of(ratio.begin(), ratio.end(), [](double r) { return r < 1; });
    // Enough digits to show on which side of 1 each ratio lies.
    int digits = 3;
    for (const double r : ratio) {
      while (digits < 8 && std::abs(r - 1) < std::pow(10, 1 - digits)) ++digits;
    }
    evidence.text += fmt::format("{} {} times that of {}", &rival == rivals.data() ? "" : ";",
                                 span_of(ratio, digits), rival);
  }
  return evidence;
}

Evidence has_nearest_radius(const StudyResults& results, std::string_view method,
                            const std::vector<std::string>& rivals, double truth) {
  const auto mean_miss = [&](std::string_view label) {
    std::vector<double> misses;
    for (std::size_t c = 0; c < results.study.corruptions.size(); ++c) {
      for (const double radius : results.values(trial_of(results, label, c), "radius")) {
        misses.push_back(std::abs(radius - truth));
      }
    }
    return mean_interval(misses).mean;
  };
  const double own = mean_miss(method);
  Evidence evidence{true, fmt::format("on average it is off by {:.3g} mm", own)};
  for (const std::string& rival : rivals) {
    evidence.holds &= own < mean_miss(rival);
    evidence.text += fmt::format(", {} by {:.3g}", rival, mean_miss(rival));
  }
  return evidence;
}

}  // namespace scarp::detail
