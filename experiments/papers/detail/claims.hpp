#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "scarp/experiments/papers/detail/reproduction.hpp"

// Reading the results of a study on one data set, by the methods' labels.

namespace scarp::detail {

/// Of a sweep that is tuned on the truth, the best member.
Trial trial_of(const StudyResults& results, std::string_view method, std::size_t corruption = 0);
/// A metric's mean for each corruption.
std::vector<double> means(const StudyResults& results, std::string_view method, std::string_view metric);

/// The results with two neighbouring methods made into one, which takes each run from either.
StudyResults merge_methods(const StudyResults& results, std::string_view first, const std::string& label,
                           const std::function<bool(std::size_t corruption, std::size_t seed)>& takes_second);

/// "0.09 to 0.12", or one number if they round alike.
std::string span_of(std::span<const double> values, int digits = 3);
/// a[i] / b[i].
std::vector<double> ratios(std::span<const double> a, std::span<const double> b);

/// Whether a method's mean is below each rival's for every corruption.
Evidence is_lowest(const StudyResults& results, std::string_view method,
                   const std::vector<std::string>& rivals, std::string_view metric = "sum");
/// Whether a method's fitted radius is nearer the truth than each rival's, on average over all the runs.
Evidence has_nearest_radius(const StudyResults& results, std::string_view method,
                            const std::vector<std::string>& rivals, double truth);

}  // namespace scarp::detail
