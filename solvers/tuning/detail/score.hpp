#pragma once

#include <span>
#include <vector>

#include "scarp/framework/points.hpp"

namespace scarp::detail {

/// From the 1st to the 99th percentile; where those agree, the whole range; for constant heights, 1.
double height_spread(const std::vector<double>& heights);

/// held_out_score of some points, for many sets of predictions.
class Score {
 public:
  Score() = default;
  explicit Score(const Points& held_out);

  double operator()(std::span<const double> predictions) const;

 private:
  std::vector<double> heights_;
  std::vector<double> shares_;
  double spread_ = 0;
};

}  // namespace scarp::detail
