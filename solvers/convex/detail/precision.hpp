#pragma once

#include <cstddef>

#include "scarp/framework/objective.hpp"

// Where split Bregman may use floats, which halve its traffic with the memory.

namespace scarp::detail {

/// Whether the Bregman variables may be floats.
bool multipliers_fit_floats(double spread, double tolerance);

/// Whether the heights, residuals and forces may begin as floats too.
bool suits_single_precision(const Objective& objective, double tolerance);

/// The mean square of a typical group's rows, over the first so many columns: how much the operator magnifies
/// rounding errors.
double squared_gain(const LinearOperator& k, std::size_t columns);

}  // namespace scarp::detail
