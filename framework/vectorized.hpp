#pragma once

#include <string_view>
#include <vector>

namespace scarp {

/// An instruction set for inner loops. `baseline` is whatever the code was compiled for: SSE2 on x86-64.
/// `scalar` uses no vectors, and exists for comparison.
enum class VectorPath { scalar, baseline, avx2, avx512 };

std::string_view to_string(VectorPath path);
/// The paths that this processor can run, the widest last.
std::vector<VectorPath> available_vector_paths();
/// The path in use: by default, the widest.
VectorPath vector_path();
/// For the whole process. Throws InputError if the processor lacks it.
void set_vector_path(VectorPath path);

namespace detail {

#if defined(__x86_64__) && !defined(__clang__)
template <class Loop>
[[gnu::flatten, gnu::noinline, gnu::optimize("no-tree-vectorize", "no-tree-loop-optimize")]] auto run_scalar(
    Loop& loop) {
  return loop();
}
#else
template <class Loop>
auto run_scalar(Loop& loop) {
  return loop();
}
#endif

#if defined(__x86_64__) && !defined(__AVX__)
template <class Loop>
[[gnu::flatten, gnu::target("avx2,fma")]] auto run_avx2(Loop& loop) {
  return loop();
}
#endif
#if defined(__x86_64__) && !defined(__AVX512F__)
template <class Loop>
[[gnu::flatten, gnu::target("avx512f,avx512dq,avx512vl,avx512bw,avx2,fma")]] auto run_avx512(Loop& loop) {
  return loop();
}
#endif

}  // namespace detail

/// Runs loop(), compiled once for each VectorPath, on the one in use. Everything that it calls is inlined, so
/// keep it to plain loops over pointers or spans, marked `#pragma omp simd`, and keep Eigen out of it.
template <class Loop>
auto vectorized(Loop loop) {
  const VectorPath path = vector_path();
#if defined(__x86_64__) && !defined(__AVX512F__)
  if (path == VectorPath::avx512) return detail::run_avx512(loop);
#endif
#if defined(__x86_64__) && !defined(__AVX__)
  if (path == VectorPath::avx2) return detail::run_avx2(loop);
#endif
  return path == VectorPath::scalar ? detail::run_scalar(loop) : loop();
}

}  // namespace scarp
