#pragma once

#include <cstddef>

#include "scarp/solvers/local/detail/polynomial.hpp"
#include "scarp/solvers/local/rules.hpp"

namespace scarp::detail {

/// RMTLS's step 1: a polynomial that follows the majority of the patch.
Polynomial robust_reference(const Patch& patch, std::size_t degree, const DensitySelection& options);

}  // namespace scarp::detail
