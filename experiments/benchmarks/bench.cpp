#include "bench.hpp"

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/random.hpp"

namespace scarp::benchmark {
namespace {

std::string contents(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

}  // namespace

Bench::Bench(int repeats) : repeats_(repeats) {
  std::string name = std::filesystem::temp_directory_path() / "scarp-benchmark-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw Error("cannot make a scratch folder at " + name);
  folder_ = name;
  std::filesystem::current_path(folder_);
}

Bench::~Bench() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

// GNU time reports the peak memory; asking the kernel from here would count this process's pages too.
Process Bench::run_once(const std::string& command) const {
  const Stopwatch watch;
  const int status =
      std::system(fmt::format("/usr/bin/time -f %M -o memory.txt {} >out.txt 2>err.txt", command).c_str());
  const double seconds = watch.seconds();
  if (status != 0) throw Error(fmt::format("this failed: {}\n{}", command, contents(folder_ / "err.txt")));
  return {seconds, std::stod(contents(folder_ / "memory.txt")) / 1024, contents(folder_ / "out.txt")};
}

Process Bench::run(const std::string& command) const {
  Process last;
  const double fastest = best_of([&] { return (last = run_once(command)).seconds; });
  last.seconds = fastest;
  return last;
}

double Bench::best_of(const std::function<double()>& measure) const {
  double least = measure();
  for (int repeat = 1; repeat < repeats_; ++repeat) least = std::min(least, measure());
  return least;
}

double Bench::time(const std::function<void()>& work) const {
  return best_of([&] {
    const Stopwatch watch;
    work();
    return watch.seconds();
  });
}

Grid unit_cells(std::size_t nx, std::size_t ny) {
  return Grid::over({0, static_cast<double>(nx - 1), 0, static_cast<double>(ny - 1)}, nx, ny);
}

double truth(const Grid& grid, double x, double y) {
  const double s = x / grid.x.last;
  const double t = grid.is_curve() ? 0.5 : y / grid.y.last;
  return 0.5 * std::sin(6 * s) * std::cos(5 * t) + (std::hypot(s - 0.5, t - 0.45) < 0.28 ? 1 : 0);
}

Points random_samples(const Grid& grid, std::size_t count, double noise) {
  Random random(1);
  Points points;
  for (std::size_t i = 0; i < count; ++i) {
    const double x = random.uniform(0, grid.x.last);
    const double y = random.uniform(0, grid.y.last);
    points.x.push_back(x);
    if (!grid.is_curve()) points.y.push_back(y);
    points.z.push_back(truth(grid, x, y) + noise * random.normal());
  }
  return points;
}

Points node_samples(const Grid& grid, double share, double noise) {
  Random random(1);
  Points nodes = grid.nodes();
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    nodes.z[i] = truth(grid, nodes.x[i], nodes.y[i]) + noise * random.normal();
    if (random.uniform() < share) kept.push_back(i);
  }
  return nodes.subset(kept);
}

double mean_error(const Grid& grid, const Points& estimates) {
  double total = 0;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    total += std::abs(estimates.z[i] - truth(grid, estimates.x[i], grid.is_curve() ? 0 : estimates.y[i]));
  }
  return total / static_cast<double>(estimates.size());
}

std::string fit_command(const std::string& method, const Grid& grid, const std::string& output) {
  return fmt::format("'{}' fit points.xyz --method '{}' --grid {}x{} --region 0/{}/0/{} -o {} --quiet",
                     SCARP_PROGRAM, method, grid.x.nodes, grid.y.nodes, grid.x.last, grid.y.last, output);
}

}  // namespace scarp::benchmark
