#include "scarp/operators/detail/combine.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "scarp/framework/vectorized.hpp"

namespace scarp::detail {
namespace {

constexpr std::size_t widest = 10;

template <class T, std::size_t... K>
void combine_unrolled(const Tap<T>* taps, T* out, std::size_t count, std::index_sequence<K...> /*taps*/) {
  vectorized([=] {
    [[maybe_unused]] const std::array<Tap<T>, sizeof...(K)> own{taps[K]...};
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) {
      if constexpr (sizeof...(K) == 0) {
        out[i] = 0;
      } else {
        out[i] = (... + (own[K].weight * own[K].source[i]));
      }
    }
  });
}

template <class T, std::size_t... N>
constexpr auto kernels(std::index_sequence<N...> /*counts*/) {
  return std::array{+[](const Tap<T>* taps, T* out, std::size_t count) {
    combine_unrolled(taps, out, count, std::make_index_sequence<N>());
  }...};
}

}  // namespace

template <class T>
void combine(std::span<const Tap<T>> taps, T* out, std::size_t count) {
  static constexpr auto kernel = kernels<T>(std::make_index_sequence<widest + 1>());
  kernel[std::min(taps.size(), widest)](taps.data(), out, count);
  for (std::size_t done = widest; done < taps.size(); done += widest - 1) {
    const std::size_t more = std::min(widest - 1, taps.size() - done);
    std::array<Tap<T>, widest> next{Tap<T>{out, 1}};
    std::copy_n(&taps[done], more, &next[1]);
    kernel[more + 1](next.data(), out, count);
  }
}

template void combine(std::span<const Tap<float>>, float*, std::size_t);
template void combine(std::span<const Tap<double>>, double*, std::size_t);

}  // namespace scarp::detail
