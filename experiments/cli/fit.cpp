#include "scarp/solvers/fit.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "scarp/experiments/cli/detail/fit_flags.hpp"
#include "scarp/experiments/cli/detail/fit_outputs.hpp"
#include "scarp/experiments/cli/detail/input_flags.hpp"
#include "scarp/framework/io/memory.hpp"

namespace scarp::detail {
namespace {

/// Whether a call anywhere in the formula passes the test.
bool any_call(const Formula& formula, const std::function<bool(const Call&)>& test) {
  return std::any_of(formula.calls.begin(), formula.calls.end(), [&](const Call& call) {
    return test(call) || std::any_of(call.operands.begin(), call.operands.end(),
                                     [&](const Formula& operand) { return any_call(operand, test); });
  });
}

bool may_minimize(const Formula& formula, const Catalogue& catalogue) {
  return any_call(formula, [&](const Call& call) {
    return call.name == "auto" || catalogue.kind_of(call) != Catalogue::Kind::method;
  });
}

void warn_of_idle_flags(const Invocation& call, const Formula& formula) {
  const auto idle = [&](const std::string& flag, std::string_view reason) {
    if (call.flags.has(flag)) call.console.warn(fmt::format("{} has no effect: {}", flag, reason));
  };
  const bool minimizes = may_minimize(formula, call.catalogue);
  const std::string no_objective = fmt::format("'{}' minimises no objective on a grid", to_string(formula));
  for (const std::string setting : {"basis", "solver", "tol", "max-iterations"}) {
    if (!minimizes) {
      idle("--" + setting, no_objective);
    } else if (formula.settings.has(setting)) {
      idle("--" + setting, "the method's own setting overrides it");
    }
  }
  if (!minimizes && call.flags.has("--at") && !call.flags.has("--plot")) {
    for (const char* flag : {"--grid", "--spacing", "--region"}) {
      idle(flag, no_objective + ", and --at gives the sites");
    }
  }
  const bool may_use_sigma = any_call(formula, [&](const Call& term) {
    const Catalogue::Kind kind = call.catalogue.find(term.name).kind;
    const std::set<std::string> heights_only{"l1", "l2", "smooth-l1", "huber", "nearest", "mls"};
    return (kind == Catalogue::Kind::fidelity || kind == Catalogue::Kind::method) &&
           !heights_only.contains(term.name);
  });
  if (!may_use_sigma) idle("--sigma", "only tls and the MTLS family use standard deviations");
}

std::string flags_for(const Grid& grid) {
  return grid.is_curve() ? fmt::format("--grid {} --region {}/{}", grid.x.nodes, grid.x.first, grid.x.last)
                         : fmt::format("--grid {}x{} --region {}/{}/{}/{}", grid.x.nodes, grid.y.nodes,
                                       grid.x.first, grid.x.last, grid.y.first, grid.y.last);
}

Notes grid_notes(const Grid& grid) {
  Notes notes;
  notes.details["grid.nx"] = grid.x.nodes;
  notes.details["grid.ny"] = grid.y.nodes;
  notes.details["grid.region"] = grid.is_curve()
                                     ? std::vector{grid.x.first, grid.x.last}
                                     : std::vector{grid.x.first, grid.x.last, grid.y.first, grid.y.last};
  return notes;
}

template <class T>
const T* find_detail(const Report& report, const std::string& name) {
  const auto found = report.notes.details.find(name);
  return found == report.notes.details.end() ? nullptr : std::get_if<T>(&found->second);
}

void summarize(Console& console, const Report& report, const std::optional<Grid>& grid) {
  const auto* outliers = find_detail<std::size_t>(report, "outliers");
  console.say(fmt::format("points  {} used{}{}", report.points_used,
                          report.points_skipped > 0 ? fmt::format(", {} skipped", report.points_skipped) : "",
                          outliers != nullptr ? fmt::format(", {} judged outliers", *outliers) : ""));
  console.say(fmt::format("method  --method '{}'", report.method));
  if (grid) console.say(fmt::format("grid    {}", flags_for(*grid)));
  if (report.objective) {
    console.say(fmt::format("solver  {}, {} iteration{}, objective {:.8g}", report.solver, report.iterations,
                            report.iterations == 1 ? "" : "s", *report.objective));
  }
  const auto* chi_square = find_detail<double>(report, "reduced_chi_square");
  const auto* reduction = find_detail<double>(report, "data_reduction");
  if (chi_square != nullptr && reduction != nullptr) {
    console.say(fmt::format("misfit  reduced chi-square {:.4g}, with {:.3g} points to a height", *chi_square,
                            *reduction));
  }
  console.say(fmt::format("time    {:.3f} s", report.seconds));
  console.warn(report.notes);
}

ExitStatus run_fit(const Invocation& call) {
  const Formula formula = parse_formula(call.flags.has("--method") ? call.flags.text("--method") : "auto");
  const Method method = make_method(formula, call.catalogue);
  FitOptions options = fit_options(call.flags);
  FitOutputs outputs(call);
  warn_of_idle_flags(call, formula);

  const Dataset data = read_input(call);
  const Grid grid = chosen_grid(call.flags, data, outputs.wanted_sites(data),
                                with_settings(options, formula.settings).basis);
  const bool minimizes = may_minimize(formula, call.catalogue);
  const bool uses_grid = minimizes || !call.flags.has("--at") || call.flags.has("--plot");
  if (uses_grid) check_fits_in_memory(grid, minimizes ? 200 : 32);
  outputs.check(grid);

  options.grid = grid;
  if (call.console.shows_progress()) options.progress = [&](const Progress& now) { call.console.show(now); };
  Fit fit = method(data.points, options);
  fit.warm_start.reset();
  call.console.erase_progress();

  fit.report.points_skipped += data.skipped;
  fit.report.notes.merge({.warnings = data.notes.warnings});
  if (uses_grid) fit.report.notes.merge(grid_notes(grid));
  outputs.write(data, grid, fit);
  summarize(call.console, fit.report, uses_grid ? std::optional(grid) : std::nullopt);
  if (fit.report.converged) return ExitStatus::done;
  call.console.warn("the result was written, but it has not converged");
  return ExitStatus::not_converged;
}

}  // namespace

Command fit_command() {
  const FlagGroup method{
      "The method",
      {{"--method", "METHOD",
        "an objective such as 'l1 + 0.2*hessian', a local fit such as 'rmtls(radius=0.5)', or auto (the "
        "default). A weight or radius left out is chosen from the data; 'scarp list' has the names",
        'm'}}};
  return {.name = "fit",
          .summary = "reconstruct a curve or a surface from INPUT: a file, - (standard input) or scene:NAME",
          .operands = {"INPUT"},
          .flags = {method, output_flags(), grid_flags(), solver_flags(), input_flags()},
          .examples = R"(  scarp fit points.xyz -o surface.tif --plot surface.png
  scarp fit soundings.xyz --method 'l1 + 0.2*hessian' --grid 513x513 --max-distance 0.5 -o floor.nc
  scarp fit profile.csv --method rmtls --at input --residuals spikes.csv -o clean.csv
  scarp fit survey.csv --method tls --basis trn --grid 33x33 --sigma 0.05,0.02 -o terrain.ply
  scarp fit scan.x3p -o clean.x3p
)",
          .run = run_fit};
}

}  // namespace scarp::detail
