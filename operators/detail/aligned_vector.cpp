#include "scarp/operators/detail/aligned_vector.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>

#include <sys/mman.h>

namespace scarp::detail {

void* allocate_aligned(std::size_t bytes) {
  const std::size_t unit = bytes >= large_block ? huge_page : cache_line;
  if (bytes > PTRDIFF_MAX) throw std::bad_alloc();
  const std::size_t rounded = std::max(unit, (bytes + unit - 1) / unit * unit);
  void* block = std::aligned_alloc(unit, rounded);
  if (block == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (unit == huge_page) madvise(block, rounded, MADV_HUGEPAGE);
#endif
  return block;
}

void free_aligned(void* block) noexcept { std::free(block); }

}  // namespace scarp::detail
