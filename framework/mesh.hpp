#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "scarp/framework/points.hpp"

namespace scarp {

/// Triangles over points, each anticlockwise seen from above.
struct Mesh {
  Points vertices;
  std::vector<std::array<std::size_t, 3>> triangles;
};

}  // namespace scarp
