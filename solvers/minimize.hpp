#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "scarp/framework/objective.hpp"
#include "scarp/solvers/solution.hpp"

namespace scarp {

struct MinimizeOptions {
  /// One of solver_names(). Default: the fastest that takes every term.
  std::string solver;
  /// Default: the solver's own.
  std::optional<double> tolerance;
  std::optional<std::size_t> max_iterations;
  IterationCallback callback;
  const Solution* warm_start = nullptr;
};

std::vector<std::string> solver_names();

/// Minimises any objective. Around the solver it repeats the linearisation of nonlinear terms and the rounds
/// of reweighted ones. Throws InputError, naming a solver that can, if the one asked for cannot take a term,
/// and UndeterminedError if the minimum is not confined.
Solution minimize(const Objective& objective, const MinimizeOptions& options = {});

}  // namespace scarp
