#include "scarp/solvers/tuning/detail/score.hpp"

#include <cmath>

#include "scarp/framework/statistics.hpp"

namespace scarp::detail {

double height_spread(const std::vector<double>& heights) {
  for (const double tail : {0.01, 0.0}) {
    const double spread = quantile(heights, 1 - tail) - quantile(heights, tail);
    if (spread > 0) return spread;
  }
  return 1;
}

Score::Score(const Points& held_out) : heights_(held_out.z), spread_(height_spread(held_out.z)) {
  double total = 0;
  for (std::size_t i = 0; i < held_out.size(); ++i) total += held_out.weight(i);
  for (std::size_t i = 0; i < held_out.size(); ++i)
    shares_.push_back(total > 0 ? held_out.weight(i) / total : 0);
}

double Score::operator()(std::span<const double> predictions) const {
  double score = 0;

  for (std::size_t i = 0; i < heights_.size(); ++i) {
    const double error = std::abs(heights_[i] - predictions[i]);
    const double levelled = std::isnan(error) ? 2 * spread_ : (2 - spread_ / error) * spread_;
    score += shares_[i] * (error <= spread_ ? error : levelled);
  }
  return score;
}

}  // namespace scarp::detail
