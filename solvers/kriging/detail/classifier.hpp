#pragma once

#include "scarp/solvers/kriging/detail/cloud.hpp"
#include "scarp/solvers/kriging/detail/steering.hpp"

namespace scarp::detail::kriging {

/// Whether a patch's centre is more likely above a step than below it.
///
/// The outline is the zero line of a smooth Gaussian process, of which each sample shows only the sign. Its
/// label is that sign times the chance that the sample is sound. Expectation propagation approximates the
/// posterior, whose median outline is the one with the least expected area on the wrong side.
bool lies_above(const CloudPatch& patch, const CloudPatch::Values& labels, const Stretch& stretch);

}  // namespace scarp::detail::kriging
