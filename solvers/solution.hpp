#pragma once

#include <any>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace scarp {

/// Why a solver stopped.
enum class StopReason {
  /// Its residuals fell below the tolerance.
  converged,
  iteration_limit,
  /// The callback asked it to.
  cancelled,
  /// Rounding keeps it from reaching the tolerance.
  stalled
};

std::string_view to_string(StopReason reason);

/// A solver's state, as its callback sees it.
struct Iteration {
  std::size_t number = 0;
  double objective = 0;
  /// The relative residual that the solver compares with `tolerance`.
  double residual = 0;
  double tolerance = 0;
};

/// Called whenever a solver tests for convergence. Return false to stop it.
using IterationCallback = std::function<bool(const Iteration&)>;

struct Summary {
  /// The solver that was used.
  std::string solver;
  StopReason reason = StopReason::converged;
  std::size_t iterations = 0;
  /// Both at the point returned.
  double objective = 0;
  double residual = 0;

  bool converged() const { return reason == StopReason::converged; }
};

/// What every solver returns, and takes as a warm start. BasisSurface turns `u` into a surface.
struct Solution {
  std::vector<double> u;
  Summary summary;
  /// What the solver needs, beside u, to carry on from here. It may be empty.
  std::any state;
};

}  // namespace scarp
