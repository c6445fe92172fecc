#pragma once

#include <memory>
#include <vector>

#include "scarp/solvers/detail/height_scale.hpp"
#include "scarp/solvers/detail/majorant.hpp"
#include "scarp/solvers/detail/split_term.hpp"
#include "scarp/solvers/solution.hpp"

namespace scarp::detail {

/// Split Bregman as a relaxed, preconditioned Douglas-Rachford iteration; SplitTerm has the formulas.
class BregmanIteration {
 public:
  /// The objective must outlive it.
  BregmanIteration(const Objective& objective, double tolerance, const Solution* warm_start);

  void step(bool measure);

  /// These two describe the last step that measured. `remaining` is the number of further spans, each as long
  /// as the one since the last adapt(), over which the heights' movement is extrapolated.
  double value() const;
  double residual(double remaining) const;

  /// Moves each ρ towards ‖Δy‖/‖K Δu‖ since the last mark, which evens out the distances that the multipliers
  /// y and the heights have to travel, and sets a new mark.
  void adapt();
  /// Moves the iterate this share of the way back to the mark.
  void pull_to_mark(double share);

  /// Ends the iteration, and fills in u, the objective and the state.
  void finish(Solution& solution);

 private:
  std::vector<double> scales() const;
  void start_from_least_squares();

  const Objective& objective_;
  double tolerance_;
  HeightScale heights_;
  Sweep sweep_;
  std::unique_ptr<Majorant> majorant_;
  std::vector<SplitTerm> terms_;
  std::vector<double> first_scales_;
  std::vector<double> u_;
  AlignedVector<double> u_at_mark_;
  AlignedVector<double> force_;
  std::vector<SplitSums> sums_;
  /// forceᵀ M⁻¹ force
  double imbalance_ = 0;
};

}  // namespace scarp::detail
