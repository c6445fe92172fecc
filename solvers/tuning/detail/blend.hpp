#pragma once

#include <vector>

#include "scarp/framework/catalogue.hpp"
#include "scarp/solvers/tuning/detail/tune.hpp"

namespace scarp::detail {

/// Whether a checked formula is a sum of several whole methods.
bool is_blend(const Formula& formula, const Catalogue& catalogue);

/// Throws InputError if a whole method, in the formula or an operand, has a weight that means nothing.
void check_blends(const Formula& formula, const Catalogue& catalogue);

/// One part of a blend as a formula of its own: without its weight, and with the blend's settings.
Formula part_of(const Formula& blend, std::size_t part);

/// The weighted mean of some fits. Their reports' methods are left to the caller.
Fit blend_fits(const std::vector<Fit>& parts, const std::vector<double>& weights);

/// The blend of tuned methods, with these weights. Without any, it takes the twentieths that score best in
/// the trials. Parts of weight 0 are dropped.
Choice blend_choices(const std::vector<Choice>& parts, std::vector<double> weights, const Trials& trials);

}  // namespace scarp::detail
