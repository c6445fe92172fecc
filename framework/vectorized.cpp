#include "scarp/framework/vectorized.hpp"

#include <array>
#include <atomic>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"

namespace scarp {
namespace {

VectorPath widest_path() {
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512bw")) {
    return VectorPath::avx512;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return VectorPath::avx2;
#endif
  return VectorPath::baseline;
}

std::atomic<VectorPath> path_in_use = widest_path();

}  // namespace

std::string_view to_string(VectorPath path) {
  return std::array{"scalar", "baseline", "avx2", "avx512"}.at(static_cast<std::size_t>(path));
}

std::vector<VectorPath> available_vector_paths() {
  std::vector<VectorPath> paths;
  for (int i = 0; i <= static_cast<int>(widest_path()); ++i) paths.push_back(static_cast<VectorPath>(i));
  return paths;
}

VectorPath vector_path() { return path_in_use.load(std::memory_order_relaxed); }

void set_vector_path(VectorPath path) {
  if (path > widest_path()) throw InputError(fmt::format("this processor lacks {}", to_string(path)));
  path_in_use = path;
}

}  // namespace scarp
