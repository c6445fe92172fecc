#include "../examples/new_regularizer/curvature.hpp"
#include "bench.hpp"
#include "scarp/solvers/linear/detail/loops.hpp"
#include "scarp/solvers/terms/detail/split_term.hpp"

namespace scarp::benchmark {
namespace {

template <class T>
detail::AlignedVector<T> filled(std::size_t count) {
  detail::AlignedVector<T> values(count);
  detail::each(count, [v = values.data()](std::size_t i) { v[i] = static_cast<T>(i % 1021); });
  return values;
}

/// Bytes read and written each second by a += 3 b, on arrays far larger than any cache.
double memory_bandwidth(const Bench& bench) {
  constexpr std::size_t count = std::size_t{1} << 26;
  auto a = filled<double>(count);
  const auto b = filled<double>(count);
  return 24.0 * count / bench.time([&] {
    detail::each(count, [x = a.data(), y = b.data()](std::size_t i) { x[i] += 3 * y[i]; });
  });
}

/// Over iterations 11 to 110, which leaves out the set-up.
double seconds_per_iteration(const Bench& bench, const Objective& objective) {
  return bench.best_of([&] {
    Stopwatch watch;
    double per_iteration = 0;
    split_bregman(objective, {.tolerance = 1e-5, .max_iterations = 110, .callback = [&](const Iteration& at) {
                                if (at.number == 10) watch = {};
                                per_iteration = watch.seconds() / (static_cast<double>(at.number) - 10);
                                return true;
                              }});
    return per_iteration;
  });
}

}  // namespace

Table vector_paths(const Bench& bench) {
  Table table{.columns = {"Instructions", "An iteration of l1 + 0.3*framelet, ms", "Speed-up",
                          "mtls(radius=3.2), ms", "Speed-up"}};
  const Job job = bench.sized({25000, 513});
  const Grid grid = job.grid();
  const Objective objective = l1(sample(grid, job.samples())) + 0.3 * framelet(grid);
  const Fit local = fit(bench.sized({262144, 513}).samples(), "mtls(radius=3.2)");
  double first_global = NAN;
  double first_moving = NAN;
  for (const VectorPath path : available_vector_paths()) {
    set_vector_path(path);
    const double global = seconds_per_iteration(bench, objective);
    // The local engine is written in vector types, so it has no scalar form.
    const double moving = path == VectorPath::scalar ? NAN : bench.time([&] { local.surface->on(grid); });
    if (std::isnan(first_global)) first_global = global;
    if (std::isnan(first_moving)) first_moving = moving;
    table.rows.push_back({std::string(to_string(path)), 1e3 * global, first_global / global, 1e3 * moving,
                          first_moving / moving});
  }
  return table;
}

Table sweep_bandwidth(const Bench& bench) {
  const double available = memory_bandwidth(bench);
  Table table{.columns = {"Regularizer", "A sweep, ms", "Its GB/s", "The memory's GB/s", "Share"}};
  const Grid grid = bench.sized({0, 4097}).grid();
  const auto u = filled<float>(grid.size());
  auto force = filled<float>(grid.size());
  for (const Objective& objective : {tv(grid), hessian(grid), framelet(grid)}) {
    const Term& term = objective.terms().front();
    const detail::BasicSweep<float> sweep(objective);
    detail::SplitTerm split(term, 1, true);
    const double seconds = bench.time([&] {
      sweep.run(u, detail::Offsets::subtracted, force,
                [&](const detail::BasicPiece<float>& piece) { split.update(piece, 1, false); });
    });
    const auto bytes = static_cast<double>(sizeof(float) * (4 * grid.size() + 2 * term.residual.op->rows()));
    table.rows.push_back(
        {term.name, 1e3 * seconds, 1e-9 * bytes / seconds, 1e-9 * available, bytes / seconds / available});
  }
  return table;
}

Table user_regularizer(const Bench& bench) {
  Table table{.columns = {"Built-in regularizer", "The example, ms", "Built-in, ms", "Ratio"}};
  const Job job = bench.sized({25000, 513});
  const Grid grid = job.grid();
  const Objective fidelity = l1(sample(grid, job.samples()));
  const double theirs = seconds_per_iteration(bench, fidelity + curvature(grid));
  const Objective same_stencil = l1(curvature(grid).terms().front().residual).named("l1 on the same stencil");
  for (const Objective& builtin : {same_stencil, tv(grid), hessian(grid)}) {
    const double ours = seconds_per_iteration(bench, fidelity + 0.3 * builtin);
    table.rows.push_back({builtin.terms().front().name, 1e3 * theirs, 1e3 * ours, theirs / ours});
  }
  return table;
}

}  // namespace scarp::benchmark
