#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <string>

#include "scarp/framework/errors.hpp"

namespace scarp::test {

/// Unlike doctest::Approx this has no absolute floor, so it tells 1e-9 from 0.
inline double relative_error(double value, double expected) {
  return std::abs(value - expected) / std::abs(expected);
}

/// max |a − b|; infinite if the sizes differ or an entry is NaN.
inline double max_difference(std::span<const double> a, std::span<const double> b) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (a.size() != b.size()) return infinity;
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::isnan(a[i] - b[i])) return infinity;
    largest = std::max(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

/// The message of the InputError that `action` throws, or "" if it throws none.
template <class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

inline bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace scarp::test
