#include "scarp/operators/checkers.hpp"

#include <doctest/doctest.h>

#include "scarp/operators/scalar_penalty.hpp"
#include "support/checks.hpp"

namespace scarp::test {
namespace {

/// A cyclic shift, whose adjoint and rows shift by a given amount: right only for 1.
struct Shift : LinearOperator {
  std::size_t claimed;

  explicit Shift(std::size_t amount) : claimed(amount) {}
  std::size_t columns() const override { return 9; }
  std::size_t groups() const override { return 9; }
  void apply(std::span<const double> u, std::span<double> out) const override {
    for (std::size_t i = 0; i < 9; ++i) out[i] = u[(i + 1) % 9];
  }
  void add_adjoint(std::span<const double> v, std::span<double> out) const override {
    for (std::size_t i = 0; i < 9; ++i) out[(i + claimed) % 9] += v[i];
  }
  void row(std::size_t index, SparseRow& entries) const override { entries = {{(index + claimed) % 9}, {1}}; }
};

struct Shrink {
  double factor;

  double value(double t) const { return std::abs(t); }
  double prox(double t, double step) const { return t - std::clamp(t, -factor * step, factor * step); }
};

struct LogCosh {
  template <class T>
  T value(T t) const {
    using std::abs, std::exp, std::log1p;
    return abs(t) + log1p(exp(-2 * abs(t)));
  }
};

struct Mixture {
  template <class T>
  T value(T t) const {
    using std::cosh, std::log, std::pow, std::sqrt;
    return log(cosh(t / 100)) + pow(t * t + 1, 0.75) + t * t / sqrt(2 + t * t) + t * t;
  }
};

struct HandDerivedSquare : Penalty {
  double slope_factor;
  double curvature;

  HandDerivedSquare(double factor, double second) : slope_factor(factor), curvature(second) {}
  double value(ConstGroups r, std::span<const double> weights) const override {
    return weights[0] * r[0][0] * r[0][0];
  }
  void prox(Groups /*v*/, std::span<const double> /*steps*/) const override {}
  Derivatives derivatives(double t) const override { return {t * t, slope_factor * t, curvature}; }
};

struct Ratio : NonlinearResidual {
  double sign;

  explicit Ratio(double of_second) : sign(of_second) {}
  std::size_t rows() const override { return 1; }
  void support(std::size_t /*row*/, std::vector<std::size_t>& unknowns) const override { unknowns = {0, 1}; }
  double evaluate(std::size_t /*row*/, std::span<const double> u, std::span<double> gradient) const override {
    if (!gradient.empty()) {
      gradient[0] = 1 / u[1];
      gradient[1] = sign * u[0] / (u[1] * u[1]);
    }
    return u[0] / u[1];
  }
};

TEST_CASE("a wrong adjoint or matrix is caught") {
  CHECK(check_adjoint(Shift(1)).passed);
  CHECK(check_rows(Shift(1)).passed);
  CHECK(mentions(check_adjoint(Shift(8)).message, "the adjoint is wrong"));
  CHECK(check_rows(Shift(8)).error > 0.5);
}

TEST_CASE("a wrong proximal map is caught, and the error is its size") {
  CHECK(check_prox(*entrywise(Shrink{1}), 3).passed);
  for (const PenaltyPointer& penalty : {entrywise(Shrink{1.01}), of_norm(Shrink{0.99})}) {
    const Check result = check_prox(*penalty, 3);
    CHECK_FALSE(result.passed);
    CHECK(result.error > 0.001);
    CHECK(result.error < 0.02);
  }
  CHECK_FALSE(check_prox(*entrywise(Shrink{NAN})).passed);
}

TEST_CASE("a wrong derivative is caught") {
  CHECK(check_derivatives(HandDerivedSquare(2, 2)).passed);
  CHECK(mentions(check_derivatives(HandDerivedSquare(1, 1)).message, "the slope is"));
  CHECK(mentions(check_derivatives(HandDerivedSquare(2, 1)).message, "the curvature is 1, but should be 2"));
  CHECK(check_derivatives(Ratio(-1), std::vector{1.0, 2.0}).passed);
  CHECK(mentions(check_derivatives(Ratio(1), std::vector{1.0, 2.0}).message, "should have -0.25"));
}

TEST_CASE("a templated function gets its derivatives and its proximal map") {
  for (const PenaltyPointer& penalty : {entrywise(LogCosh{}), of_norm(LogCosh{}), entrywise(Mixture{})}) {
    for (const Check& result : {check_derivatives(*penalty), check_prox(*penalty, 2)})
      CHECK_MESSAGE(result.passed, result.message);
  }
}

}  // namespace
}  // namespace scarp::test
