#include "scarp/experiments/cli/detail/fit_flags.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/operators/network.hpp"
#include "scarp/solvers/minimize.hpp"

namespace scarp::detail {
namespace {

std::size_t nodes_for(double cells) {
  return static_cast<std::size_t>(std::clamp(std::round(cells), 1.0, 1e15)) + 1;
}

Region given_region(const Flags& flags, bool curve) {
  const std::vector<double> ends = flags.numbers("--region");
  if (ends.size() != (curve ? 2 : 4)) {
    throw InputError(fmt::format("the input is a {}, so --region must be {}, not '{}'",
                                 curve ? "curve" : "surface", curve ? "X0/X1" : "X0/X1/Y0/Y1",
                                 flags.text("--region")));
  }
  if (ends[0] >= ends[1] || (!curve && ends[2] >= ends[3])) {
    throw InputError(fmt::format("--region {} is empty: it is X0/X1[/Y0/Y1], with X0 < X1 and Y0 < Y1",
                                 flags.text("--region")));
  }
  return curve ? Region{ends[0], ends[1]} : Region{ends[0], ends[1], ends[2], ends[3]};
}

/// Moves the ends out to the coordinates; by whole steps, if there is a step.
void widen(double& low, double& high, std::span<const double> coordinates, double step) {
  if (coordinates.empty()) return;
  const auto [least, most] = std::minmax_element(coordinates.begin(), coordinates.end());
  const Axis axis{low, high, 2};
  if (!axis.contains(*least) && *least < low) {
    low = step > 0 ? std::min(*least, low - std::ceil((low - *least) / step) * step) : *least;
  }
  if (!axis.contains(*most) && *most > high) {
    high = step > 0 ? std::max(*most, high + std::ceil((*most - high) / step) * step) : *most;
  }
}

Region default_region(const Dataset& data, Sites wanted) {
  Region region = data.grid ? data.grid->region() : Region::bounding(data.points.sites());
  widen(region.x0, region.x1, wanted.x, data.grid ? data.grid->x.spacing() : 0);
  widen(region.y0, region.y1, wanted.y, data.grid ? data.grid->y.spacing() : 0);
  return region;
}

Grid grid_of_size(const Flags& flags, const Region& region, bool curve) {
  const std::vector<Arguments> sizes = flags.parts("--grid", "xX");
  if (sizes.size() > (curve ? 1 : 2)) {
    throw InputError(fmt::format("the input is a {}, so --grid must be {}, not '{}'",
                                 curve ? "curve" : "surface", curve ? "NX" : "NX or NXxNY",
                                 flags.text("--grid")));
  }
  const std::size_t nx = sizes[0].integer("--grid", 2, Grid::max_nodes);
  if (curve) return Grid::over(region, nx);
  if (sizes.size() == 2) return Grid::over(region, nx, sizes[1].integer("--grid", 2, Grid::max_nodes));
  const double aspect = (region.y1 - region.y0) / (region.x1 - region.x0);
  return Grid::over(region, nx, nodes_for(aspect * static_cast<double>(nx - 1)));
}

}  // namespace

FlagGroup grid_flags() {
  return {"The grid",
          {{"--grid", "NX[xNY]",
            "nodes, both ends included; NX alone gives square cells (default: the input's own grid, or one "
            "suited to its density)"},
           {"--spacing", "D", "square cells of this size, in place of --grid"},
           {"--region", "X0/X1[/Y0/Y1]", "the first and last nodes (default: the data's bounds)"}}};
}

Grid chosen_grid(const Flags& flags, const Dataset& data, Sites wanted, Basis basis) {
  if (flags.has("--grid") && flags.has("--spacing")) throw InputError("give --grid or --spacing, not both");
  const bool curve = data.points.is_curve();
  const Region region = flags.has("--region") ? given_region(flags, curve) : default_region(data, wanted);
  Grid::over(region, 2, curve ? 1 : 2).validate();
  if (flags.has("--grid")) return grid_of_size(flags, region, curve);
  if (flags.has("--spacing")) return Grid::with_spacing(region, flags.positive("--spacing"));
  if (basis == Basis::trn && !curve) return network_grid(data.points, region);
  if (!data.grid) return Grid::suited_to(data.points, region);
  return Grid::over(region, nodes_for((region.x1 - region.x0) / data.grid->x.spacing()),
                    curve ? 1 : nodes_for((region.y1 - region.y0) / data.grid->y.spacing()));
}

FlagGroup solver_flags() {
  return {"Solving",
          {{"--basis", "linear|cubic|trn", "the functions that make up the surface (default linear)"},
           {"--solver", "NAME",
            "split-bregman, plain-split-bregman, cg, cholesky or ceres (default: the fastest that takes the "
            "objective)"},
           {"--tol", "T", "the relative residual at which to stop (default: the solver's own)"},
           {"--max-iterations", "N", "stop here, converged or not (default: the solver's own)"},
           seed_flag()}};
}

FitOptions fit_options(const Flags& flags) {
  FitOptions options{.seed = flags.seed()};
  if (flags.has("--basis")) options.basis = parse_basis(flags.text("--basis"));
  if (flags.has("--solver")) options.solver = solver_names()[flags.choice("--solver", solver_names())];
  if (flags.has("--tol")) options.tolerance = flags.positive("--tol");
  if (flags.has("--max-iterations")) {
    options.max_iterations = flags.integer("--max-iterations", 1, 1'000'000'000);
  }
  return options;
}

}  // namespace scarp::detail
