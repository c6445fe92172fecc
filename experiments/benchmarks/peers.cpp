#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>

#include <fmt/core.h>

#include "bench.hpp"
#include "scarp/framework/errors.hpp"
#include "scarp/framework/io/read.hpp"
#include "scarp/framework/io/write.hpp"
#include "scarp/operators/penalties.hpp"
#include "scarp/operators/regularizers.hpp"
#include "scarp/operators/sampling.hpp"
#include "scarp/solvers/fit.hpp"
#include "scarp/solvers/split_bregman.hpp"

namespace scarp::benchmark {
namespace {

constexpr double noise = 0.01;

struct Result {
  double seconds;
  /// NaN for a job timed inside a process.
  double megabytes;
  double error;
};

void add_row(Table& table, const std::string& job, const std::string& peer, const Result& ours,
             const Result& theirs, double target) {
  constexpr double equal_quality = 1.1;
  const double ratio = ours.seconds / theirs.seconds;
  const char* verdict = ours.error > equal_quality * theirs.error ? "less accurate"
                        : ratio > target                          ? "missed"
                                                                  : "met";
  table.rows.push_back({job, peer, ours.seconds, theirs.seconds, ratio, target, ours.error / theirs.error,
                        ours.megabytes, theirs.megabytes, verdict});
}

Result run_to_file(const Bench& bench, const Grid& grid, const std::string& command,
                   const std::string& output) {
  const Process process = bench.run(command);
  return {process.seconds, process.megabytes, mean_error(grid, read_dataset(output).points)};
}

Result run_ours(const Bench& bench, const Grid& grid, const std::string& method) {
  return run_to_file(bench, grid, fit_command(method, grid), "ours.npy");
}

/// For a script that prints its fitting time, and writes its heights as raw doubles.
Result run_script(const Bench& bench, const std::string& command, const Grid& grid, Points& sites) {
  const double seconds = bench.best_of([&] { return std::stod(bench.run_once(command).output); });
  std::ifstream file("theirs.bin", std::ios::binary);
  if (!file.read(reinterpret_cast<char*>(sites.z.data()),
                 static_cast<std::streamsize>(sites.size() * sizeof(double)))) {
    throw Error("too few heights came from: " + command);
  }
  return {seconds, NAN, mean_error(grid, sites)};
}

void gmt_surface(const Bench& bench, Table& table, std::size_t count, std::size_t side,
                 const std::vector<std::pair<std::string, double>>& jobs) {
  const Grid grid = unit_cells(side, side);
  write_points("points.xyz", random_samples(grid, count, noise));
  const Result theirs = run_to_file(
      bench, grid, fmt::format("gmt surface points.xyz -R0/{0}/0/{0} -I1 -Gtheirs.nc -Vq", side - 1),
      "theirs.nc");
  for (const auto& [method, target] : jobs) {
    add_row(table, fmt::format("{}, {} points to {}²", method, count, side), "gmt surface",
            run_ours(bench, grid, method), theirs, target);
  }
}

void chambolle(const Bench& bench, Table& table) {
  const Grid grid = unit_cells(512, 512);
  const Points points = node_samples(grid, 1, 0.1);
  write_raster("noisy.npy", {grid, points.z});
  Points denoised = grid.nodes();
  const Result theirs = run_script(
      bench,
      "env MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=134217728 "  // as scarp has
      "/usr/bin/python3 -c \"import numpy, time; from skimage.restoration import denoise_tv_chambolle as tv; "
      "z = numpy.load('noisy.npy'); t = time.perf_counter(); u = tv(z, weight=0.1, eps=0, max_num_iter=200); "
      "print(time.perf_counter() - t); u.tofile('theirs.bin')\"",
      grid, denoised);
  const auto objective = [&] { return l2(sample(grid, points)) + 0.1 * tv(grid); };
  const double reached = objective().value(denoised.z);
  const double seconds = bench.time([&] {
    denoised.z =
        split_bregman(objective(), {.tolerance = 1e-5,
                                    .callback = [&](const Iteration& at) { return at.objective > reached; }})
            .u;
  });
  if (objective().value(denoised.z) > reached)
    throw Error("split Bregman stopped above scikit-image's objective");
  add_row(table, "l2 + 0.1*tv, dense 512², to the same objective", "scikit-image",
          {seconds, NAN, mean_error(grid, denoised)}, theirs, 0.1);
}

void gdal_grid(const Bench& bench, Table& table) {
  const Grid grid = unit_cells(513, 513);
  const Points points = random_samples(grid, 262144, noise);
  write_points("points.xyz", points);
  write_points("points.csv", points);
  std::ofstream("points.vrt")
      << "<OGRVRTDataSource><OGRVRTLayer name='points'><SrcDataSource>points.csv</SrcDataSource>"
         "<GeometryField encoding='PointFromColumns' x='x' y='y' z='z'/></OGRVRTLayer></OGRVRTDataSource>";
  const Result theirs = run_to_file(bench, grid,
                                    "gdal_grid -q -a invdistnn:radius=3.2 -txe -0.5 512.5 -tye -0.5 512.5 "
                                    "-outsize 513 513 points.vrt theirs.tif",
                                    "theirs.tif");
  for (const auto& [method, target] : {std::pair("mtls(radius=3.2)", 0.33), {"rmtls(radius=3.2)", 3.0}}) {
    add_row(table, fmt::format("{}, 262144 points to 513²", method), "gdal_grid",
            run_ours(bench, grid, method), theirs, target);
  }
}

void lowess(const Bench& bench, Table& table) {
  const Grid grid = unit_cells(100000, 1);
  const Points unsorted = random_samples(grid, grid.size(), noise);
  std::vector<std::size_t> order(unsorted.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return unsorted.x[a] < unsorted.x[b]; });
  const Points points = unsorted.subset(order);
  write_points("curve.csv", points);
  Points smoothed = points;
  const Result theirs =
      run_script(bench,
                 "Rscript -e 'p <- read.csv(\"curve.csv\"); t <- Sys.time(); s <- lowess(p[[1]], p[[2]], f = "
                 "100/nrow(p), delta = 0); "
                 "cat(as.numeric(Sys.time() - t, units = \"secs\")); writeBin(s$y, \"theirs.bin\")'",
                 grid, smoothed);
  // MTLS squares its kernel, so it takes more samples to smooth as much.
  for (const std::string method : {"trmtls(neighbors=100)", "trmtls(neighbors=130, kernel=tricube)"}) {
    const double seconds =
        bench.time([&] { smoothed.z = fit(points, method).surface->at(points.sites()).heights; });
    add_row(table, method + ", a curve of 100000 points", "R lowess",
            {seconds, NAN, mean_error(grid, smoothed)}, theirs, 1);
  }
}

}  // namespace

Table against_peers(const Bench& bench) {
  Table table{"Against other programs",
              {"job", "peer", "our s", "their s", "time ratio", "target", "error ratio", "our MB", "their MB",
               "verdict"},
              {},
              {"Rows with memory time the whole process; the others time the fit. The error is the mean "
               "distance from the truth, "
               "and ours counts as less accurate past 1.1 times theirs."}};
  gmt_surface(bench, table, 100000, 1025, {{"l2 + 0.05*spline", 0.2}, {"l1 + 0.3*framelet", 1}});
  gmt_surface(bench, table, 1000000, 2049, {{"l2 + 0.05*spline", 0.2}});
  chambolle(bench, table);
  gdal_grid(bench, table);
  lowess(bench, table);
  return table;
}

}  // namespace scarp::benchmark
