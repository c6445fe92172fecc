#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "scarp/framework/points.hpp"
#include "scarp/solvers/shapes/shapes.hpp"

namespace scarp::detail {

using Triple = std::array<double, 3>;

inline double dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

inline Triple times(const Covariance& c, const Triple& v) {
  return {dot({c.xx, c.xy, c.xz}, v), dot({c.xy, c.yy, c.yz}, v), dot({c.xz, c.yz, c.zz}, v)};
}

/// (a, b_x, b_y, b_z, c) of the shape a |p|² + b·p + c = 0, scaled so that |b|² − 4ac = 1 (Pratt's form).
/// a is half the curvature, so a line or a plane has a = 0 and a short arc is as well conditioned as a
/// circle.
using Hypersphere = std::array<double, 5>;

/// Points centred on their middle and of about unit size. A curve's have y = 0.
struct ShapeProblem {
  bool is_round = false;
  bool is_curve = false;
  std::vector<Triple> points;
  /// All positive.
  std::vector<double> weights;
  /// One per point, or one for all.
  std::vector<Covariance> covariances;
  /// Otherwise only their ratios count.
  bool covariances_are_known = false;
  /// How far rounding alone may have moved a point.
  double rounding = 0;

  std::size_t parameters() const { return 2 + (is_round ? 1 : 0) + (is_curve ? 0 : 1); }
  const Covariance& covariance(std::size_t i) const { return covariances[covariances.size() == 1 ? 0 : i]; }
};

struct HypersphereFit {
  Hypersphere shape{};
  std::array<Hypersphere, 5> covariance{};
  std::vector<double> residuals;
  /// A residual beyond this is an outlier's.
  double cutoff = 0;
  double objective = 0;
  std::size_t iterations = 0;
  bool converged = true;
  /// If false, the points leave the shape free and nothing else here means anything.
  bool determined = false;

  /// The variance of a function of the shape that has this gradient.
  double variance(const Hypersphere& gradient) const;
};

HypersphereFit fit_hypersphere(const ShapeProblem& problem, const ShapeOptions& options);

}  // namespace scarp::detail
