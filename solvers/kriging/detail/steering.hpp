#pragma once

#include <vector>

#include "scarp/solvers/kriging/detail/cloud.hpp"

namespace scarp::detail::kriging {

/// A linear map of determinant 1 that lengthens offsets across a feature and shortens those along it.
struct Stretch {
  double uu = 1;
  double uv = 0;
  double vv = 1;

  double first(double u, double v) const { return uu * u + uv * v; }
  double second(double u, double v) const { return uv * u + vv * v; }
};

/// How a structure tensor becomes a Stretch.
struct Steering {
  /// The share of the mean slope's part that is taken out: an even tilt is no feature.
  double centring = 0;
  /// This share of the mean eigenvalue is added to both, which bounds their ratio.
  double floor = 0;
  /// Squared distances across and along differ by that ratio to this power.
  double strength = 1;
};

/// Weighted sums of slopes and of their products: a structure tensor.
struct SlopeMoments {
  double weight = 0;
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;
  double yy = 0;

  static SlopeMoments of(double weight, double slope_x, double slope_y);
  /// The tapered mean over a patch of each sample's moments.
  static SlopeMoments over(const CloudPatch& patch, const std::vector<SlopeMoments>& each);

  /// The total variance of the slopes.
  double variance() const;
  Stretch stretch(const Steering& steering) const;
};

/// Each sample's moments averaged with its neighbours'.
std::vector<SlopeMoments> diffused(const Survey& survey, const std::vector<SlopeMoments>& each);

}  // namespace scarp::detail::kriging
