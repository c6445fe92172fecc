#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "scarp/experiments/scenes/corruption.hpp"

namespace scarp::detail {

// Far from the small numbers that a method, given the same seed, uses for its own streams.
constexpr std::uint64_t sampling_stream = std::uint64_t{1} << 48;
constexpr std::uint64_t noise_stream = sampling_stream + 1;
constexpr std::uint64_t outlier_stream = noise_stream + 3;

inline std::size_t sample_count(const Corruption& corruption, std::size_t available) {
  if (corruption.count != 0) return corruption.count;
  return std::max<std::size_t>(1, std::llround(corruption.share * static_cast<double>(available)));
}

}  // namespace scarp::detail
