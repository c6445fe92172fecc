#include "scarp/experiments/detail/sha256.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include <fmt/core.h>

namespace scarp::detail {
namespace {

using State = std::array<std::uint32_t, 8>;

/// The first 32 bits of the fractions of the primes' square and cube roots.
struct Constants {
  State start{};
  std::array<std::uint32_t, 64> rounds{};

  Constants() {
    const auto fraction = [](double root) {
      return static_cast<std::uint32_t>(std::ldexp(std::fmod(root, 1), 32));
    };
    for (unsigned candidate = 2, found = 0; found < rounds.size(); ++candidate) {
      unsigned divisor = 2;
      while (candidate % divisor != 0) ++divisor;
      if (divisor < candidate) continue;
      if (found < start.size()) start[found] = fraction(std::sqrt(candidate));
      rounds[found++] = fraction(std::cbrt(candidate));
    }
  }
};

void absorb(State& state, std::string_view bytes, const Constants& constants) {
  using std::rotr;
  for (; bytes.size() >= 64; bytes.remove_prefix(64)) {
    std::array<std::uint32_t, 64> w{};
    for (std::size_t i = 0; i < 64; ++i) w[i / 4] = w[i / 4] << 8 | static_cast<unsigned char>(bytes[i]);
    for (std::size_t t = 16; t < 64; ++t) {
      w[t] = w[t - 16] + (rotr(w[t - 15], 7) ^ rotr(w[t - 15], 18) ^ w[t - 15] >> 3) + w[t - 7] +
             (rotr(w[t - 2], 17) ^ rotr(w[t - 2], 19) ^ w[t - 2] >> 10);
    }
    State next = state;
    for (std::size_t t = 0; t < 64; ++t) {
      const auto [a, b, c, d, e, f, g, h] = next;
      const std::uint32_t t1 =
          h + (rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25)) + ((e & f) ^ (~e & g)) + constants.rounds[t] + w[t];
      const std::uint32_t t2 = (rotr(a, 2) ^ rotr(a, 13) ^ rotr(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      next = {t1 + t2, a, b, c, d + t1, e, f, g};
    }
    for (std::size_t i = 0; i < state.size(); ++i) state[i] += next[i];
  }
}

}  // namespace

std::string sha256(std::string_view bytes) {
  static const Constants constants;
  State state = constants.start;
  absorb(state, bytes, constants);
  std::string tail(bytes.substr(bytes.size() / 64 * 64));
  tail += '\x80';
  tail.resize(tail.size() <= 56 ? 56 : 120, '\0');
  for (int shift = 56; shift >= 0; shift -= 8)
    tail += static_cast<char>(std::uint64_t{bytes.size()} * 8 >> shift);
  absorb(state, tail, constants);
  std::string digits;
  for (const std::uint32_t word : state) digits += fmt::format("{:08x}", word);
  return digits;
}

}  // namespace scarp::detail
