#pragma once

#include <functional>
#include <span>

#include "scarp/framework/objective.hpp"

namespace scarp {

/// Cleans the coefficients in place. They are arranged as Space::lattice() says.
using Denoise = std::function<void(std::span<double> coefficients)>;

/// A regularizer known only through a denoiser, which split Bregman uses as its proximal map at step 1 ("plug
/// and play"). The weight says how far the denoiser is trusted against the data. Its value counts as zero,
/// and the iteration is sure to converge only if the denoiser is firmly non-expansive, as every true proximal
/// map is.
Objective denoiser(const Space& space, Denoise denoise);

}  // namespace scarp
