#include "scarp/experiments/cli/detail/fit_outputs.hpp"

#include <algorithm>
#include <chrono>
#include <iostream>
#include <limits>

#include "scarp/experiments/cli/detail/input_flags.hpp"
#include "scarp/experiments/detail/system.hpp"
#include "scarp/experiments/plot/figure.hpp"
#include "scarp/framework/errors.hpp"
#include "scarp/framework/io/atomic_file.hpp"
#include "scarp/framework/io/write.hpp"
#include "scarp/framework/parallel.hpp"
#include "scarp/operators/neighbors.hpp"

namespace scarp::detail {
namespace {

namespace fs = std::filesystem;

/// Returns how many of the sites lie farther than `limit` from every point.
std::size_t blank_far_sites(const Points& points, double limit, Sites sites, std::vector<double>& heights) {
  const NeighborIndex index(points.sites());
  return static_cast<std::size_t>(parallel_sum(sites.size(), 4096, [&](std::size_t begin, std::size_t end) {
    std::vector<Neighbor> found;
    double blanked = 0;
    for (std::size_t i = begin; i < end; ++i) {
      index.nearest(sites.x[i], sites.is_curve() ? 0 : sites.y[i], 1, found);
      if (!found.empty() && found[0].distance <= limit) continue;
      heights[i] = std::numeric_limits<double>::quiet_NaN();
      ++blanked;
    }
    return blanked;
  }));
}

void write_residuals(const fs::path& path, const Points& points, const Residuals& residuals) {
  const std::vector<double> outlier(residuals.outlier.begin(), residuals.outlier.end());
  const Points& nominal = residuals.nominal;
  std::vector<NamedColumn> columns{{"x", points.x},
                                   {"y", points.y},
                                   {"z", points.z},
                                   {"fit", residuals.fitted},
                                   {"residual", residuals.residual},
                                   {"outlier", outlier},
                                   {"nominal_x", nominal.x},
                                   {"nominal_y", nominal.y},
                                   {"nominal_z", nominal.z}};
  std::erase_if(columns, [](const NamedColumn& column) { return column.values.empty(); });
  write_columns(path, columns);
}

}  // namespace

FlagGroup output_flags() {
  return {
      "What to write",
      {{"--output", "FILE",
        "the heights, in the format of the extension: .csv, .xyz, .npy, .tif, .nc, .asc, .x3p, .ply, .obj "
        "and more (default: rows on standard output)",
        'o'},
       {"--at", "input|FILE", "evaluate at these sites, in their order, and not on the grid"},
       {"--max-distance", "D", "blank the heights farther than D from any point"},
       {"--residuals", "FILE", "each point with its fit, its residual, and 1 if it is an outlier"},
       {"--uncertainty", "FILE", "each node with its height's standard deviation (tls)"},
       {"--report", "FILE.json", "what was chosen, and how the fit went"},
       {"--plot", "FILE", "a picture, .png, .pdf or .svg, with the outliers marked"}}};
}

FitOutputs::FitOutputs(const Invocation& call)
    : flags_(call.flags), output_(flags_.path("--output")), inputs_{flags_.text("INPUT")} {
  if (output_ == "-") output_.reset();
  if (flags_.has("--at") && flags_.text("--at") != "input") inputs_.emplace_back(flags_.text("--at"));
  if (inputs_.size() == 2 && inputs_[0] == "-" && inputs_[1] == "-") {
    throw InputError("standard input cannot hold both the points and the sites; try --at input");
  }
  if (flags_.has("--max-distance")) max_distance_ = flags_.non_negative("--max-distance");
  flags_.check_distinct_files({"--output", "--residuals", "--uncertainty", "--report", "--plot"});
  if (output_) check_writable(*output_, inputs_);
  if (output_ && flags_.has("--at")) check_output(*output_, OutputKind::points, inputs_);
  if (const auto path = flags_.path("--residuals")) check_output(*path, OutputKind::columns, inputs_);
  if (const auto path = flags_.path("--uncertainty")) check_output(*path, OutputKind::points, inputs_);
  if (const auto path = flags_.path("--report")) check_writable(*path, inputs_);
  if (const auto path = flags_.path("--plot")) check_plot(*path, inputs_);
}

Sites FitOutputs::wanted_sites(const Dataset& data) {
  if (inputs_.size() == 2) {
    std::error_code ignored;
    const bool same_file = fs::equivalent(inputs_[0], inputs_[1], ignored);
    file_sites_ = read_sites(inputs_[1], data.points.is_curve() ? 1 : 2,
                             same_file ? read_options(flags_) : ReadOptions{});
    sites_ = file_sites_.sites();
  } else if (flags_.has("--at")) {
    sites_ = data.points.sites();
  }
  return sites_;
}

void FitOutputs::check(const Grid& grid) const {
  if (output_ && !flags_.has("--at")) check_output(*output_, grid, inputs_);
}

std::vector<double> FitOutputs::evaluate(const Points& points, const Grid& grid, bool at_sites,
                                         Fit& fit) const {
  const auto start = std::chrono::steady_clock::now();
  Estimate estimate = at_sites ? fit.surface->at(sites_) : fit.surface->on(grid);
  if (max_distance_) {
    const Points nodes = at_sites ? Points{} : grid.nodes();
    estimate.notes.details["sites_blanked"] =
        blank_far_sites(points, *max_distance_, at_sites ? sites_ : nodes.sites(), estimate.heights);
  }
  // A grid that only the plot needs is no part of the result.
  if (at_sites == flags_.has("--at")) {
    fit.report.notes.merge(estimate.notes);
    fit.report.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
  return std::move(estimate.heights);
}

void FitOutputs::write_heights(const Dataset& data, const Raster& raster, Fit& fit) const {
  if (flags_.has("--at")) {
    const Points result{{sites_.x.begin(), sites_.x.end()},
                        {sites_.y.begin(), sites_.y.end()},
                        evaluate(data.points, raster.grid, true, fit)};
    return output_ ? write_points(*output_, result, data.metadata) : write_xyz(std::cout, result);
  }
  if (!output_) return write_xyz(std::cout, raster);
  std::optional<Mesh> mesh = can_hold(*output_, OutputKind::mesh) ? fit.surface->mesh() : std::nullopt;
  if (!mesh) return fit.report.notes.merge(write_raster(*output_, raster));
  if (max_distance_) {
    std::vector<double> kept(mesh->vertices.size());
    blank_far_sites(data.points, *max_distance_, mesh->vertices.sites(), kept);
    std::erase_if(mesh->triangles, [&](const auto& corners) {
      return std::any_of(corners.begin(), corners.end(), [&](std::size_t k) { return kept[k] != 0; });
    });
  }
  write_mesh(*output_, *mesh, data.metadata);
}

// The heights go first, so that they are not lost if an extra cannot be had.
void FitOutputs::write(const Dataset& data, const Grid& grid, Fit& fit) const {
  Raster raster{.grid = grid, .metadata = data.metadata};
  if (!flags_.has("--at") || flags_.has("--plot")) raster.heights = evaluate(data.points, grid, false, fit);
  write_heights(data, raster, fit);

  Residuals residuals;
  if (flags_.has("--residuals") || flags_.has("--plot")) {
    residuals = fit.surface->residuals(data.points);
    fit.report.notes.details["outliers"] =
        static_cast<std::size_t>(std::count(residuals.outlier.begin(), residuals.outlier.end(), true));
  }
  if (const auto path = flags_.path("--residuals")) write_residuals(*path, data.points, residuals);
  const auto plot = flags_.path("--plot");
  if (plot && !plot_fit(*plot, raster, data.points, residuals.outlier, fit.report.method)) {
    fit.report.notes.warnings.emplace_back(no_gnuplot);
  }
  if (const auto path = flags_.path("--report")) write_file(*path, to_json(fit.report));
  if (const auto path = flags_.path("--uncertainty")) {
    write_points(*path, fit.surface->uncertainty(), data.metadata);
  }
}

}  // namespace scarp::detail
