#pragma once

#include <vector>

#include "scarp/framework/catalogue.hpp"
#include "scarp/solvers/tuning/detail/trials.hpp"

namespace scarp::detail {

/// A formula with nothing left to choose, and how it came about.
struct Choice {
  Formula formula;
  Notes notes;
  /// Its outcome in the trials, if there are any.
  TrialResult outcome;
};

/// The formula with the values filled in that a rule computes, operands included.
Formula with_estimates(Formula formula, const Points& points, const Catalogue& catalogue);

/// Whether cross-validation has anything to choose in the formula.
bool leaves_values_out(Formula formula, const Catalogue& catalogue);

/// Chooses all the values that a formula leaves out together. Without trials, they keep their starts.
Choice tune(Formula formula, const Points& points, const Trials& trials, const Catalogue& catalogue);

}  // namespace scarp::detail
