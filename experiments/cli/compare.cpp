#include <algorithm>

#include <fmt/core.h>

#include "scarp/experiments/cli/detail/comparison.hpp"
#include "scarp/experiments/cli/detail/fit_flags.hpp"
#include "scarp/experiments/cli/detail/input_flags.hpp"
#include "scarp/experiments/detail/system.hpp"
#include "scarp/framework/errors.hpp"
#include "scarp/framework/io/atomic_file.hpp"
#include "scarp/framework/io/memory.hpp"

namespace scarp::detail {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> checked_formulas(const Invocation& call) {
  std::vector<std::string> formulas = call.flags.all("--method");
  for (const std::string& formula : formulas) {
    call.catalogue.check(parse_formula(formula));
    if (std::count(formulas.begin(), formulas.end(), formula) > 1) {
      throw InputError(fmt::format("--method '{}' is given twice", formula));
    }
  }
  return formulas;
}

/// A scene brings its own, unless --folds asks for held-out points.
std::optional<Dataset> read_truth(const Invocation& call) {
  const Flags& flags = call.flags;
  if (flags.has("--truth") && flags.has("--folds")) throw InputError("give --truth or --folds, not both");
  if (flags.has("--truth")) {
    Dataset truth = read_dataset(*flags.path("--truth"), {.nodata = read_options(flags).nodata});
    call.console.warn(truth.notes);
    return truth;
  }
  const Scene* scene = input_scene(flags);
  if (scene == nullptr || flags.has("--folds")) return std::nullopt;
  return Dataset{.points = scene->truth(), .grid = scene->grid};
}

void keep_within(Points& truth, const Grid& grid) {
  std::vector<std::size_t> inside;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    if (grid.contains(truth.x[i], truth.is_curve() ? 0 : truth.y[i])) inside.push_back(i);
  }
  if (inside.empty()) throw InputError("no point to score lies in --region");
  truth = truth.subset(inside);
}

Comparison set_up(const Invocation& call) {
  const Flags& flags = call.flags;
  Comparison comparison{.title = "Methods compared on " + fs::path(flags.text("INPUT")).filename().string(),
                        .data = read_input(call),
                        .truth = read_truth(call)};
  if (flags.has("--folds")) comparison.folds = flags.integer("--folds", 2, 1000);
  if (!comparison.truth) {
    comparison.grid = chosen_grid(flags, comparison.data);
    keep_within(comparison.data.points, comparison.grid);
    return comparison;
  }
  Dataset& truth = *comparison.truth;
  if (truth.points.is_curve() != comparison.data.points.is_curve()) {
    throw InputError("the input and --truth must both be curves, or both surfaces");
  }
  const Region a = Region::bounding(truth.points.sites());
  const Region b = Region::bounding(comparison.data.points.sites());
  if (a.x1 < b.x0 || b.x1 < a.x0 || a.y1 < b.y0 || b.y1 < a.y0) {
    throw InputError("the input and --truth do not overlap; check their coordinates and --columns");
  }
  comparison.grid = chosen_grid(flags, truth.grid ? truth : comparison.data, truth.points.sites());
  keep_within(truth.points, comparison.grid);
  return comparison;
}

ExitStatus run_compare(const Invocation& call) {
  const std::vector<std::string> formulas = checked_formulas(call);
  FitOptions options = fit_options(call.flags);
  if (call.console.shows_progress()) options.progress = [&](const Progress& now) { call.console.show(now); };
  Comparison comparison = set_up(call);
  check_fits_in_memory(comparison.grid, 200 + 16 * formulas.size());
  const std::optional<fs::path> folder = call.flags.path("--output");
  if (folder) {
    make_folder(*folder / "figures");
    for (const char* name : {"index.html", "scores.csv", "scores.md", "scores.tex"}) {
      check_writable(*folder / name, {call.flags.text("INPUT"), call.flags.path("--truth").value_or("")});
    }
  }

  run_comparison(comparison, formulas, options, call.catalogue);
  call.console.print(to_text(comparison_table(comparison)));
  ExitStatus status = ExitStatus::done;
  for (const Contender& contender : comparison.contenders) {
    for (const std::string& warning : contender.report.notes.warnings)
      call.console.warn(contender.label + ": " + warning);
    if (!contender.report.converged && status == ExitStatus::done) status = ExitStatus::not_converged;
    if (contender.failure.empty()) continue;
    call.console.warn(contender.label + " failed: " + contender.failure);
    status = ExitStatus::failed;
  }
  if (folder) {
    if (!write_comparison(*folder, comparison)) call.console.warn(std::string(no_gnuplot));
    call.console.say("page    " + (*folder / "index.html").string());
  }
  return status;
}

}  // namespace

Command compare_command() {
  const FlagGroup group{
      "The comparison",
      {{"--method", "METHOD", "as for 'scarp fit'; give one for each method", 'm', true, true},
       {"--truth", "FILE",
        "the true heights to score against (default: a scene's own; else held-out points)"},
       {"--folds", "N", "without a truth, hold out each point once in this many fits (default 5)"},
       {"--output", "DIR", "for index.html, the table and the figures (default: only print the table)",
        'o'}}};
  return {.name = "compare",
          .summary = "score several methods on one data set, and show them side by side",
          .operands = {"INPUT"},
          .flags = {group, grid_flags(), solver_flags(), input_flags()},
          .examples = R"(  scarp compare scene:steps -m 'l2 + spline' -m 'l1 + tv' -m 'l1 + hessian' -o steps
  scarp compare soundings.xyz -m 'l1 + hessian' -m rmtls -o soundings
  scarp compare sparse.xyz --truth dense.tif -m auto -m nearest -o sparse
)",
          .run = run_compare};
}

}  // namespace scarp::detail
