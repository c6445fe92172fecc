#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace scarp {

/// A view of places at which a curve or a surface is sampled or wanted. A curve's sites have no y.
struct Sites {
  std::span<const double> x;
  std::span<const double> y;

  std::size_t size() const { return x.size(); }
  bool is_curve() const { return y.empty(); }
};

/// The covariance of one point's errors in (x, y, z). A zero variance means an exact coordinate.
struct Covariance {
  double xx = 0;
  double yy = 0;
  double zz = 0;
  double xy = 0;
  double xz = 0;
  double yz = 0;

  bool is_positive_semidefinite() const;
  bool operator==(const Covariance&) const = default;
};

/// Measurements of a surface z(x, y), or of a curve z(x) if y is empty. Sites may repeat.
struct Points {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> z;
  /// One per point, or none for all 1.
  std::vector<double> weights;
  /// One per point, one for all points, or none if unknown.
  std::vector<Covariance> covariances;

  std::size_t size() const { return z.size(); }
  bool is_curve() const { return y.empty(); }
  Sites sites() const { return {x, y}; }
  double weight(std::size_t i) const { return weights.empty() ? 1.0 : weights[i]; }
  /// Needs `covariances` not to be empty.
  const Covariance& covariance(std::size_t i) const { return covariances[covariances.size() == 1 ? 0 : i]; }

  /// The points with these indices, in that order.
  Points subset(std::span<const std::size_t> indices) const;

  /// Throws InputError, naming the point, unless there is a point, the sizes agree, every number is finite,
  /// no weight is negative and every covariance is positive semi-definite.
  void validate() const;
};

}  // namespace scarp
