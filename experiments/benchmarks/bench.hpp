#pragma once

#include <chrono>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "scarp/experiments/plot/table.hpp"
#include "scarp/framework/grid.hpp"

namespace scarp::benchmark {

/// A timed run of a whole program.
struct Process {
  double seconds = 0;
  double megabytes = 0;
  std::string output;
};

/// What the jobs share: a scratch folder, which is the working directory while it lives, and the way to time.
class Bench {
 public:
  explicit Bench(int repeats);
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;
  ~Bench();

  /// The fastest of the repeats. Throws Error, with the program's messages, if it fails.
  Process run(const std::string& command) const;
  Process run_once(const std::string& command) const;
  /// The least of the seconds that `measure` returns.
  double best_of(const std::function<double()>& measure) const;
  double time(const std::function<void()>& work) const;

 private:
  int repeats_;
  std::filesystem::path folder_;
};

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// n by n nodes one unit apart; a curve if ny is 1.
Grid unit_cells(std::size_t nx, std::size_t ny);
/// Waves of height 0.5 with a round step of height 1, stretched over the grid.
double truth(const Grid& grid, double x, double y);
/// The truth at uniformly random sites, plus Gaussian noise.
Points random_samples(const Grid& grid, std::size_t count, double noise);
/// The same at a random share of the nodes.
Points node_samples(const Grid& grid, double share, double noise);
/// Mean |z − truth| over the points.
double mean_error(const Grid& grid, const Points& estimates);

/// The command that fits points.xyz on the grid, to this file.
std::string fit_command(const std::string& method, const Grid& grid, const std::string& output = "ours.npy");

Table against_peers(const Bench& bench);
Table against_plain_split_bregman(const Bench& bench);
Table thread_scaling(const Bench& bench);
Table size_scaling(const Bench& bench);
Table against_tight_tolerance(const Bench& bench);
Table vector_paths(const Bench& bench);
Table sweep_bandwidth(const Bench& bench);
Table user_regularizer(const Bench& bench);

}  // namespace scarp::benchmark
