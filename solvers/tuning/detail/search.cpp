#include "scarp/solvers/tuning/detail/search.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include <fmt/core.h>

namespace scarp::detail {
namespace {

/// A score must fall by this share to count as lower, so that rounding decides nothing on a plateau.
constexpr double least_gain = 2e-4;
/// After a score this much above the best, there is no use in going on in that direction.
constexpr double clear_loss = 0.02;

class Search {
 public:
  Search(const std::vector<Dimension>& dimensions, const SearchProblem& problem)
      : dimensions_(dimensions), problem_(problem) {
    for (const Dimension& dimension : dimensions) best_.push_back(dimension.admissible(dimension.start));
    best_score_ = scores_[best_] = problem.score(best_);
    problem.improved();
  }

  /// Steps by `factor` while that helps, and across `patience` steps that make little difference.
  bool walk(std::size_t d, double factor, int patience) {
    const SearchRange& range = dimensions_[d].range;
    const double from = best_[d];
    int idle = 0;
    for (double value = from; idle <= patience && (factor > 1 ? value < range.high : value > range.low);) {
      value *= factor;
      const double before = best_score_;
      if (attempt(d, value) > (1 + clear_loss) * before) break;
      idle = best_score_ < before ? 0 : idle + 1;
    }
    return best_[d] != from;
  }

  void descend(std::size_t d, double factor, int patience) {
    if (!walk(d, factor, patience)) walk(d, 1 / factor, patience);
  }

  /// Tries the vertex of the parabola through the best value and those a factor to either side.
  void interpolate(std::size_t d, double factor) {
    const double centre = best_[d];
    const double middle = best_score_;
    const double below = attempt(d, centre / factor);
    const double above = attempt(d, centre * factor);
    const double curvature = below + above - 2 * middle;
    if (best_[d] != centre || curvature <= 0) return;
    const double shift = std::clamp((below - above) / (2 * curvature), -0.5, 0.5);
    if (std::abs(shift) > 0.15) attempt(d, centre * std::pow(factor, shift));
  }

  /// Tries halfway into the step at which the score leaves the best one's level, going up.
  void probe_rise(std::size_t d, double factor) {
    double value = best_[d];
    while (value * factor < dimensions_[d].range.high &&
           attempt(d, value * factor) < (1 + clear_loss / 2) * best_score_)
      value *= factor;
    attempt(d, value * std::sqrt(factor));
  }

  /// If the best value lies on the plateau, takes the highest that scores nearly as well. On the plateau each
  /// outlier has a spike of its own, too narrow for the held-out points to notice.
  void leave_plateau(std::size_t d, double factor) {
    const auto scores_within = [&](double value, double share) {
      return attempt(d, value) < (1 + share) * best_score_;
    };
    const double from = best_[d];
    if (!scores_within(from / factor, 1e-3) || !scores_within(from / factor / factor, 1e-3)) return;
    std::vector<double> highest = best_;
    for (const auto& [values, score] : scores_) {
      std::vector<double> moved = best_;
      moved[d] = values[d];
      if (values == moved && values[d] > highest[d] && score < (1 + clear_loss / 4) * best_score_)
        highest = values;
    }
    if (highest == best_) return;
    best_ = highest;
    best_score_ = problem_.score(best_);
    problem_.improved();
  }

  SearchResult result() const {
    SearchResult found{best_, std::vector<std::map<double, double>>(best_.size())};
    for (const auto& [values, score] : scores_) {
      for (std::size_t d = 0; d < values.size(); ++d) {
        double& lowest = found.curves[d].try_emplace(values[d], score).first->second;
        lowest = std::min(lowest, score);
      }
    }
    return found;
  }

 private:
  double attempt(std::size_t d, double value) {
    std::vector<double> values = best_;
    values[d] = dimensions_[d].admissible(value);
    // Steps there and back differ by rounding to three digits.
    const auto same = [](double a, double b) { return std::abs(a - b) <= 0.015 * a; };
    for (const auto& [known, score] : scores_) {
      if (std::equal(known.begin(), known.end(), values.begin(), same)) return score;
    }
    const double score = scores_[values] = problem_.score(values);
    if (score < (1 - least_gain) * best_score_) {
      best_ = values;
      best_score_ = score;
      problem_.improved();
    }
    return score;
  }

  const std::vector<Dimension>& dimensions_;
  const SearchProblem& problem_;
  std::map<std::vector<double>, double> scores_;
  std::vector<double> best_;
  double best_score_ = 0;
};

double to_three_digits(double value) {
  const std::string digits = fmt::format("{:.2e}", value);
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

double long_step(const SearchRange& range) {
  return std::clamp(std::pow(range.high / range.low, 1.0 / 6), 1.1, 3.0);
}

}  // namespace

double Dimension::admissible(double value) const {
  value = std::clamp(value, range.low, range.high);
  if (range.whole_numbers)
    return std::max(std::ceil(range.low), std::min(std::round(value), std::floor(range.high)));
  double rounded = to_three_digits(value);
  if (rounded < range.low) rounded = to_three_digits(1.01 * value);
  if (rounded > range.high) rounded = to_three_digits(0.99 * value);
  return std::clamp(rounded, range.low, range.high);
}

SearchResult search(const std::vector<Dimension>& dimensions, const SearchProblem& problem) {
  Search state(dimensions, problem);
  for (std::size_t d = 0; d < dimensions.size(); ++d) state.descend(d, long_step(dimensions[d].range), 1);
  for (std::size_t d = 0; d < dimensions.size(); ++d) {
    double step = long_step(dimensions[d].range);
    if (dimensions.size() > 1) state.descend(d, step, 0);
    if (dimensions[d].has_plateau) {
      state.probe_rise(d, step);
      step = std::sqrt(step);
    }
    state.interpolate(d, step);
    if (dimensions[d].has_plateau) state.leave_plateau(d, step * step);
  }
  return state.result();
}

}  // namespace scarp::detail
