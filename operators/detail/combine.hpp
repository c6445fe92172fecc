#pragma once

#include <cstddef>
#include <span>

namespace scarp::detail {

template <class T>
struct Tap {
  const T* source;
  T weight;
};

/// out[i] = Σ weight · source[i]: the inner loop of every stencil. The first tap's source may be `out`
/// itself. Defined for float and double.
template <class T>
void combine(std::span<const Tap<T>> taps, T* out, std::size_t count);

}  // namespace scarp::detail
