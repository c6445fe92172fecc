#include "scarp/solvers/local/detail/samples.hpp"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/vectorized.hpp"

namespace scarp::detail {

std::size_t Column::largest() const {
  const double top = vectorized([count = padded(count_), values = data()] {
    Lanes tops{};
    for (std::size_t i = 0; i < count; i += Lanes::width) tops = max(tops, Lanes::load(values + i));
    return std::max({tops.values[0], tops.values[1], tops.values[2], tops.values[3]});
  });
  return std::find(data(), data() + count_ - 1, top) - data();
}

const Column& Samples::weigh() {
  weights.resize(size());
  const std::size_t invalid = vectorized(
      [count = padded(size()), first = base.data(), second = trust.data(), product = weights.data()] {
        std::size_t found = 0;
        for (std::size_t i = 0; i < count; ++i) {
          found += second[i] >= 0 && second[i] <= std::numeric_limits<double>::max() ? 0 : 1;
          product[i] = first[i] * second[i];
        }
        return found;
      });
  if (invalid > 0) {
    throw InputError(
        fmt::format("the selection rule gave a trust that is negative or not finite, near x = {}", x));
  }
  return weights;
}

}  // namespace scarp::detail
