#pragma once

#include <functional>
#include <map>
#include <vector>

#include "scarp/framework/catalogue.hpp"

namespace scarp::detail {

/// One value to be found.
struct Dimension {
  SearchRange range;
  double start = 0;
  /// Below some weight an l1 fit passes through every point, so the score is level there, and its minimum may
  /// be a narrow dip just before it rises.
  bool has_plateau = false;

  /// The nearest value that may be tried: in the range, and whole or of three digits.
  double admissible(double value) const;
};

struct SearchResult {
  std::vector<double> best;
  /// For each dimension, the lowest score seen at each value that was tried.
  std::vector<std::map<double, double>> curves;
};

struct SearchProblem {
  std::function<double(const std::vector<double>&)> score;
  /// Called right after the score of values that become the choice so far.
  std::function<void()> improved;
};

/// Minimises along one dimension at a time, on a logarithmic scale: downhill in long steps, then in shorter
/// ones. No values are scored twice.
SearchResult search(const std::vector<Dimension>& dimensions, const SearchProblem& problem);

}  // namespace scarp::detail
