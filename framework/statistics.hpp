#pragma once

#include <span>
#include <vector>

#include "scarp/framework/points.hpp"

namespace scarp {

/// The quantile at `share` in [0, 1], interpolated linearly. NaNs are left out; NaN if nothing remains.
double quantile(std::vector<double> values, double share);
double median(std::vector<double> values);

/// 1.4826 · median |r|: the standard deviation of Gaussian residuals, whatever up to half of them are.
double robust_deviation(std::span<const double> residuals);

/// A robust estimate of the noise's standard deviation, from how far points lie off the line or plane through
/// points near them. Detail finer than the sampling counts as noise. Zero if there are too few points to say.
double noise_level(const Points& points);

}  // namespace scarp
