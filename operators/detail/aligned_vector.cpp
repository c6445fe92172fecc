#include "scarp/operators/detail/aligned_vector.hpp"

#include <cstdlib>
#include <memory>
#include <new>

#include <sys/mman.h>

namespace scarp::detail {

void* allocate_aligned(std::size_t bytes) {
  void* block = std::aligned_alloc(cache_line, aligned_count<char>(bytes + 1));
  if (block == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 4096;
  constexpr std::size_t large = std::size_t{4} << 20;
  void* first_page = block;
  if (bytes >= large && std::align(page, page, first_page, bytes) != nullptr)
    madvise(first_page, bytes, MADV_HUGEPAGE);
#endif
  return block;
}

void free_aligned(void* block) noexcept { std::free(block); }

}  // namespace scarp::detail
