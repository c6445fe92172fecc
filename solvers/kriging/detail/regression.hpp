#pragma once

#include "scarp/solvers/kriging/detail/cloud.hpp"
#include "scarp/solvers/kriging/detail/steering.hpp"

namespace scarp::detail::kriging {

/// A sample with this noise variance or more is left out.
constexpr double useless_noise = 1e6;

/// A height and its slopes per CloudPatch::unit, at the patch's centre.
struct Plane {
  double height = 0;
  double slope_u = 0;
  double slope_v = 0;

  double at(double u, double v) const { return height + slope_u * u + slope_v * v; }
};

/// The weighted least-squares plane, with `ridge` times its squared slopes added to the sum of squares.
/// The weights must not all be zero.
Plane fit_plane(const CloudPatch& patch, const CloudPatch::Values& heights, const CloudPatch::Values& weights,
                double ridge);

/// The covariance of a surface: ±|stretch · offset|^power, any constant, and slopes of variance `tilt`.
struct Prior {
  double power = 1.5;
  double tilt = 0;
  Stretch stretch;
};

struct Posterior {
  Plane plane;
  /// Of the height, on the prior's scale. It is useless_noise if no sample was of use.
  double variance = 0;
};

/// Gaussian process regression at the patch's centre, given each sample's noise variance.
Posterior krige(const CloudPatch& patch, const CloudPatch::Values& noise, const Prior& prior);

/// Extra noise that fades a sample out towards the rim, which keeps the surface continuous.
inline double rim_noise(const CloudPatch& patch, std::size_t k) {
  const double share = patch.squared[k] / patch.rim;
  return 0.05 * share * share * share * share / (1.001 - share);
}

}  // namespace scarp::detail::kriging
