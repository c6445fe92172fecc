#include "scarp/operators/kernel.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "scarp/framework/vectorized.hpp"

namespace scarp {
namespace {

double cube(double value) { return value * value * value; }

/// max(value, 0), in a form that vectorises.
double positive_part(double value) { return (value + std::abs(value)) / 2; }

/// exp(t) for t ≤ 0 to rounding, and about 0 below −700: 2^k · exp(r) with |r| ≤ ln 2 / 2. Unlike std::exp it
/// vectorises.
double decay(double t) {
  constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest whole number in the low bits
  constexpr auto taylor = [] {
    std::array<double, 14> terms{1};
    for (std::size_t i = 1; i < terms.size(); ++i) terms[i] = terms[i - 1] / static_cast<double>(i);
    return terms;
  }();
  t = t < -700 ? -700 : t;
  const double shifted = t * 1.4426950408889634 + rounder;
  const double k = shifted - rounder;
  const double r = (t - k * 6.93147180369123816490e-01) - k * 1.90821492927058770002e-10;
  double sum = 0;
#pragma GCC unroll 14
  for (std::size_t i = 0; i < taylor.size(); ++i) sum = sum * r + taylor[taylor.size() - 1 - i];
  return sum * std::bit_cast<double>((std::bit_cast<std::uint64_t>(shifted) + 1023) << 52);
}

template <class Weight>
void replace_each(std::span<double> values, Weight weight) {
  vectorized([data = values.data(), count = values.size(), weight] {
#pragma omp simd simdlen(4)
    for (std::size_t i = 0; i < count; ++i) {
      const double w = weight(data[i]);
      data[i] = data[i] <= 1 ? w : 0;
    }
  });
}

}  // namespace

double Kernel::operator()(double s) const {
  apply({&s, 1});
  return s;
}

void Kernel::apply(std::span<double> values) const {
  switch (shape) {
    case Shape::cubic:
      // Factored, because the expanded form rounds below 0 near s = 1.
      return replace_each(
          values, [](double s) { return 4.0 / 3 * (cube(1 - s) - 4 * cube(positive_part(0.5 - s))); });
    case Shape::exponential:
      return replace_each(values, [rate = theta](double s) { return decay(-rate * s * s); });
    case Shape::tricube:
      return replace_each(values, [](double s) { return cube(1 - cube(s)); });
  }
}

}  // namespace scarp
