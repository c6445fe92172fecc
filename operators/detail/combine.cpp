#include "scarp/operators/detail/combine.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "scarp/framework/vectorized.hpp"
#include "scarp/operators/detail/aligned_vector.hpp"

namespace scarp::detail {
namespace {

constexpr std::size_t widest = 10;

template <class T, std::size_t... K>
void combine_unrolled(const Tap<T>* taps, T* out, std::size_t count, std::index_sequence<K...> /*taps*/) {
  constexpr std::size_t lanes = cache_line / sizeof(T);
  vectorized([=] {
    [[maybe_unused]] const std::array<Tap<T>, sizeof...(K)> own{taps[K]...};
    const auto sum = [&]([[maybe_unused]] std::size_t i) -> T {
      if constexpr (sizeof...(K) == 0) {
        return 0;
      } else {
        return (... + (own[K].weight * own[K].source[i]));
      }
    };
    if (count < lanes) {
      for (std::size_t i = 0; i < count % lanes; ++i) out[i] = sum(i);
      return;
    }
    // A whole vector that overlaps the others spares a scalar remainder. It is read before any is written.
    std::array<T, lanes> last;
#pragma omp simd
    for (std::size_t i = 0; i < lanes; ++i) last[i] = sum(count - lanes + i);
    const std::size_t whole = (count - 1) / lanes * lanes;
#pragma omp simd
    for (std::size_t i = 0; i < whole; ++i) out[i] = sum(i);
    std::copy(last.begin(), last.end(), out + count - lanes);
  });
}

template <class T, std::size_t... N>
constexpr auto kernels(std::index_sequence<N...> /*counts*/) {
  return std::array{+[](const Tap<T>* taps, T* out, std::size_t count) {
    combine_unrolled(taps, out, count, std::make_index_sequence<N>());
  }...};
}

/// Keeps a block of sums in registers while all the taps pass. Returns how many entries that covered.
template <class T>
std::size_t combine_blocks(std::span<const Tap<T>> taps, T* out, std::size_t count) {
  constexpr std::size_t block = 256 / sizeof(T);
  vectorized([=] {
    for (std::size_t first = 0; first + block <= count; first += block) {
      std::array<T, block> sums{};
      for (const Tap<T> tap : taps) {
#pragma GCC unroll 64
        for (std::size_t i = 0; i < block; ++i) sums[i] += tap.weight * tap.source[first + i];
      }
      std::copy(sums.begin(), sums.end(), out + first);
    }
  });
  return count - count % block;
}

}  // namespace

template <class T>
void combine(std::span<const Tap<T>> taps, T* out, std::size_t count) {
  static constexpr auto kernel = kernels<T>(std::make_index_sequence<widest + 1>());
  if (taps.size() <= widest) return kernel[taps.size()](taps.data(), out, count);
  const std::size_t first = combine_blocks(taps, out, count);
  std::array<Tap<T>, widest> next;
  for (std::size_t done = 0; done < taps.size();) {
    std::size_t used = 0;
    if (done > 0) next[used++] = {out + first, 1};
    for (; used < widest && done < taps.size(); ++done)
      next[used++] = {taps[done].source + first, taps[done].weight};
    kernel[used](next.data(), out + first, count - first);
  }
}

template void combine(std::span<const Tap<float>>, float*, std::size_t);
template void combine(std::span<const Tap<double>>, double*, std::size_t);

}  // namespace scarp::detail
