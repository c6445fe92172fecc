#include <algorithm>
#include <cstdio>
#include <exception>

#include <fmt/core.h>

#include "bench.hpp"
#include "scarp/framework/errors.hpp"
#include "scarp/framework/parallel.hpp"
#include "scarp/framework/vectorized.hpp"
#include "scarp/framework/version.hpp"

namespace scarp::benchmark {
namespace {

using Part = Table (*)(const Bench&);

void run(std::vector<std::string> wanted) {
  const std::vector<std::string> names{"peers",     "plain",   "threads",   "size",
                                       "tolerance", "vectors", "bandwidth", "example"};
  const std::vector<Part> parts{against_peers,           against_plain_split_bregman,
                                thread_scaling,          size_scaling,
                                against_tight_tolerance, vector_paths,
                                sweep_bandwidth,         user_regularizer};
  const int repeats = std::erase(wanted, "--once") > 0 ? 1 : 3;
  for (const std::string& name : wanted) {
    if (std::find(names.begin(), names.end(), name) == names.end()) throw unknown_name("part", name, names);
  }
  fmt::print("scarp {}, {} threads, {}; each time is the best of {}\n", version(), thread_count(),
             to_string(vector_path()), repeats);
  const Bench bench(repeats);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!wanted.empty() && std::find(wanted.begin(), wanted.end(), names[i]) == wanted.end()) continue;
    fmt::print("\n{}", to_markdown(parts[i](bench)));
    std::fflush(stdout);
  }
}

}  // namespace
}  // namespace scarp::benchmark

int main(int argc, char** argv) {
  try {
    scarp::benchmark::run({argv + 1, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "benchmark: %s\n", error.what());
    return 1;
  }
}
