#pragma once

#include <span>

namespace scarp {

/// The weight w(s) of a sample in a local fit, at s = distance / radius. It is 0 beyond s = 1.
struct Kernel {
  enum class Shape {
    /// The cubic spline: 2/3 − 4s² + 4s³ up to s = ½, then (4/3)(1 − s)³.
    cubic,
    /// exp(−θ s²).
    exponential,
    /// (1 − s³)³, as in LOESS.
    tricube
  };

  Shape shape = Shape::cubic;
  /// θ of the exponential kernel.
  double theta = 16;

  double operator()(double s) const;
  /// Replaces each s by w(s).
  void apply(std::span<double> values) const;
};

}  // namespace scarp
