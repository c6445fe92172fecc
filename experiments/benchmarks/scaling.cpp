#include <cmath>

#include <fmt/core.h>

#include "bench.hpp"
#include "scarp/framework/io/read.hpp"
#include "scarp/framework/io/write.hpp"
#include "scarp/solvers/fit.hpp"

namespace scarp::benchmark {
namespace {

struct Job {
  const char* method;
  std::size_t points;
  std::size_t side;

  std::string name() const { return fmt::format("{}, {} points to {}²", method, points, side); }
  Grid grid() const { return unit_cells(side, side); }
  Points samples() const { return random_samples(grid(), points, 0.01); }
};

constexpr Job spline_job{"l2 + 0.05*spline", 1000000, 2049};
constexpr Job framelet_job{"l1 + 0.3*framelet", 100000, 1025};

Process run(const Bench& bench, const Job& job) {
  write_points("points.xyz", job.samples());
  return bench.run(fit_command(job.method, job.grid()));
}

}  // namespace

Table thread_scaling(const Bench& bench) {
  Table table{"Two threads against one, whole process",
              {"job", "one s", "two s", "speed-up", "target", "output", "verdict"}};
  for (const Job& job : {spline_job, framelet_job, Job{"mtls(radius=3.2)", 1048576, 1025},
                         Job{"rmtls(radius=3.2)", 262144, 513}}) {
    write_points("points.xyz", job.samples());
    const double one = bench.run(fit_command(job.method, job.grid(), "one.npy") + " --threads 1").seconds;
    const double two = bench.run(fit_command(job.method, job.grid(), "two.npy") + " --threads 2").seconds;
    const bool same = read_dataset("one.npy").points.z == read_dataset("two.npy").points.z;
    table.rows.push_back({job.name(), one, two, one / two, 1.6, same ? "identical" : "different",
                          same && one >= 1.6 * two ? "met" : "missed"});
  }
  return table;
}

Table size_scaling(const Bench& bench) {
  Table table{"Ten times the points and nodes, whole process",
              {"larger job", "s", "MB", "time ratio", "memory ratio", "verdict"},
              {},
              {"The targets are 15 times the time and 11 times the memory, and 6 GB for the last job, which "
               "runs once."}};
  for (const Job& large :
       {spline_job, Job{framelet_job.method, 1000000, 2049}, Job{"mtls(radius=3.2)", 2621440, 1620}}) {
    const Process small = run(
        bench, {large.method, large.points / 10,
                static_cast<std::size_t>(std::lround(static_cast<double>(large.side) / std::sqrt(10.0)))});
    const Process big = run(bench, large);
    const double time = big.seconds / small.seconds;
    const double memory = big.megabytes / small.megabytes;
    table.rows.push_back({large.name(), big.seconds, big.megabytes, time, memory,
                          time <= 15 && memory <= 11 ? "met" : "missed"});
  }
  const Job largest{framelet_job.method, 10000000, 4097};
  write_points("points.xyz", largest.samples());
  const Process process = bench.run_once(fit_command(largest.method, largest.grid()));
  table.rows.push_back({largest.name(), process.seconds, process.megabytes, "", "",
                        process.megabytes * 0x1p20 < 6e9 ? "met" : "missed"});
  return table;
}

Table against_tight_tolerance(const Bench& /*bench*/) {
  Table table{"The default tolerance against a much tighter one",
              {"job", "tight tolerance", "iterations", "tight iterations", "objective excess",
               "RMS height difference", "error ratio"},
              {},
              {"The samples' noise is 0.01. The error is the mean distance from the truth."}};
  for (const auto& [job, tolerance] : {std::pair(spline_job, 1e-9), {framelet_job, 2e-5}}) {
    const Points points = job.samples();
    const Grid grid = job.grid();
    const Fit usual = fit(points, job.method, {.grid = grid});
    const Fit tight = fit(points, job.method, {.grid = grid, .tolerance = tolerance});
    const Points a = grid.nodes(usual.surface->on(grid).heights);
    const Points b = grid.nodes(tight.surface->on(grid).heights);
    double squares = 0;
    for (std::size_t i = 0; i < a.size(); ++i) squares += std::pow(a.z[i] - b.z[i], 2);
    table.rows.push_back({job.name(), tolerance, static_cast<double>(usual.report.iterations),
                          static_cast<double>(tight.report.iterations),
                          usual.report.objective.value_or(NAN) / tight.report.objective.value_or(NAN) - 1,
                          std::sqrt(squares / static_cast<double>(a.size())),
                          mean_error(grid, a) / mean_error(grid, b)});
  }
  return table;
}

}  // namespace scarp::benchmark
