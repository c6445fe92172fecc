#pragma once

#include <cmath>
#include <compare>

namespace scarp {

/// A number that carries its first two derivatives through arithmetic. A function written for any number
/// type, with unqualified calls such as sqrt(t), is differentiated by evaluating it at Jet{t, 1}.
struct Jet {
  double value;
  double slope;
  double curvature;

  Jet(double at = 0, double first = 0, double second = 0) : value(at), slope(first), curvature(second) {}

  /// g of this number, given g, g′ and g″ at its value.
  Jet chained(double g, double first, double second) const {
    return {g, first * slope, first * curvature + second * slope * slope};
  }

  friend Jet operator-(Jet a) { return {-a.value, -a.slope, -a.curvature}; }
  friend Jet operator+(Jet a, Jet b) {
    return {a.value + b.value, a.slope + b.slope, a.curvature + b.curvature};
  }
  friend Jet operator-(Jet a, Jet b) { return a + -b; }
  friend Jet operator*(Jet a, Jet b) {
    return {a.value * b.value, a.slope * b.value + a.value * b.slope,
            a.curvature * b.value + 2 * a.slope * b.slope + a.value * b.curvature};
  }
  friend Jet operator/(Jet a, Jet b) {
    const double inverse = 1 / b.value;
    return a * b.chained(inverse, -inverse * inverse, 2 * inverse * inverse * inverse);
  }
  friend auto operator<=>(Jet a, Jet b) { return a.value <=> b.value; }

  friend Jet abs(Jet a) { return a.value < 0 ? -a : a; }
  friend Jet sqrt(Jet a) {
    const double root = std::sqrt(a.value);
    return a.chained(root, 0.5 / root, -0.25 / (root * a.value));
  }
  friend Jet pow(Jet a, double p) {
    return a.chained(std::pow(a.value, p), p * std::pow(a.value, p - 1),
                     p * (p - 1) * std::pow(a.value, p - 2));
  }
  friend Jet exp(Jet a) { return a.chained(std::exp(a.value), std::exp(a.value), std::exp(a.value)); }
  friend Jet log(Jet a) { return a.chained(std::log(a.value), 1 / a.value, -1 / (a.value * a.value)); }
  friend Jet log1p(Jet a) {
    const double inverse = 1 / (1 + a.value);
    return a.chained(std::log1p(a.value), inverse, -inverse * inverse);
  }
  friend Jet cosh(Jet a) { return a.chained(std::cosh(a.value), std::sinh(a.value), std::cosh(a.value)); }
};

}  // namespace scarp
