#pragma once

#include <cstddef>

#include "scarp/framework/grid.hpp"

namespace scarp {

/// Call this before allocating for a grid whose size a user or a file chose. Throws InputError if that many
/// bytes at each node are more than the process may have: the least of the machine's memory, its container's
/// limit and `ulimit -v`.
void check_fits_in_memory(const Grid& grid, std::size_t bytes_per_node);

}  // namespace scarp
