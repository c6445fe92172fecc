#pragma once

#include "scarp/experiments/cli/detail/command.hpp"
#include "scarp/framework/io/dataset.hpp"

namespace scarp::detail {

/// --grid, --spacing and --region.
FlagGroup grid_flags();
/// The grid that they describe. What they leave open comes from the data's own grid if it has one, and else
/// from its bounds and density. Without --region, the grid also covers the `wanted` sites.
Grid chosen_grid(const Flags& flags, const Dataset& data, Sites wanted = {}, Basis basis = Basis::linear);

/// --basis, --solver, --tol, --max-iterations and --seed.
FlagGroup solver_flags();
/// The options that they describe, without a grid or a progress callback.
FitOptions fit_options(const Flags& flags);

}  // namespace scarp::detail
