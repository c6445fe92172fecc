#pragma once

#include <cstdint>
#include <vector>

#include "scarp/framework/points.hpp"
#include "scarp/framework/report.hpp"

namespace scarp {

// Lines, planes, circles and spheres through points. A point's residual is its distance from the shape, over
// its standard deviation across the shape if the points have covariances, times the root of its weight.
// Coordinates are (x, z) for a curve's points and (x, y, z) otherwise.

enum class ShapeLoss {
  /// ½ r²: the best for Gaussian noise.
  l2,
  /// |r|: a few outliers do little harm.
  l1,
  /// Tukey's biweight from a sampled start: outliers, up to half of the points, have no effect at all.
  robust
};

/// Which coordinates of a line's or a plane's points are in error.
enum class ErrorsIn {
  /// Total least squares: by the covariances, or without them by orthogonal distance.
  all,
  /// Inverse least squares.
  x,
  y,
  /// Ordinary least squares.
  z
};

struct ShapeOptions {
  ShapeLoss loss = ShapeLoss::l2;
  ErrorsIn errors_in = ErrorsIn::all;
  /// For the robust loss's samples.
  std::uint64_t seed = 0;
};

/// A fitted number and its standard error. The error follows from the covariances if the points have them
/// and the loss is l2, and otherwise from the scatter; it is NaN if there is no point to spare.
struct Measured {
  double value = 0;
  double error = 0;
};

/// How the points lie about a fitted shape.
struct ShapeFit {
  /// Orthogonal, in the data's units: positive above a line or a plane, and outside a circle or a sphere.
  std::vector<double> distances;
  /// Whether the residual is over 4.685 robust standard deviations, where the robust loss ignores a point.
  std::vector<bool> outlier;
  /// Everything about the fit but the two lists above, as `scarp shape --report` writes it.
  Report report;
};

/// z = intercept + slope · x, or z = intercept + slope · (x, y).
struct FlatFit : ShapeFit {
  /// Not finite for a vertical line or plane, which `point` and `normal` still describe.
  std::vector<Measured> slope;
  Measured intercept;
  /// The shape's point nearest the middle of the data, and its upward unit normal.
  std::vector<double> point;
  std::vector<double> normal;
};

struct RoundFit : ShapeFit {
  std::vector<Measured> center;
  Measured radius;
  /// The unit normal of the plane of a circle in space; otherwise empty.
  std::vector<double> normal;
};

// Each throws InputError for points of the wrong dimension, and UndeterminedError if they are too few or so
// placed that many shapes fit them equally well.

/// Needs a curve's points.
FlatFit fit_line(const Points& points, const ShapeOptions& options = {});
FlatFit fit_plane(const Points& points, const ShapeOptions& options = {});
/// Points in space are projected onto the plane that fits them under the same loss.
RoundFit fit_circle(const Points& points, const ShapeOptions& options = {});
RoundFit fit_sphere(const Points& points, const ShapeOptions& options = {});

}  // namespace scarp
