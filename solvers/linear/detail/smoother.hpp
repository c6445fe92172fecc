#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "scarp/framework/space.hpp"
#include "scarp/operators/detail/aligned_vector.hpp"
#include "scarp/operators/detail/row_kernel.hpp"

namespace scarp::detail {

/// Damped Jacobi steps on H x = b, for H = stencil + diagonal: the two halves of a V-cycle on one lattice.
/// Each half is a single pass over memory, as every step follows a few rows behind the one before it.
class Smoother {
 public:
  /// Each half takes this many steps.
  Smoother(Lattice lattice, std::size_t fields, std::size_t steps);

  Lattice lattice() const { return lattice_; }
  /// Write the diagonal here, then call set_stencil().
  AlignedVector<float>& diagonal() { return diagonal_; }
  void set_stencil(const SeparableSum& stencil);
  /// Whether the diagonal is everywhere so strong that the steps need no help from a coarser lattice.
  bool suffices() const;

  /// Smooths from x = 0, and sets coarse_b = Pᵀ (b − H x).
  void descend(const float* b, float* coarse_b) const;
  /// Smooths from x = 0 again, which is cheaper than to have kept the result. Then adds P coarse_x, if there
  /// is one, and smooths once more. Returns bᵀ x.
  double ascend(const float* b, const float* coarse_x, float* x) const;

 private:
  class Pipeline;

  /// Enough rows that those which two tasks both compute matter little.
  std::size_t rows_per_task() const;
  const float* damping(std::size_t row) const { return &damping_[damping_starts_[row]]; }

  Lattice lattice_;
  std::size_t fields_;
  std::size_t steps_;
  std::optional<RowKernel> stencil_;
  AlignedVector<float> diagonal_;
  /// What a step adds to the diagonal before it divides by it. Most of the lattice's rows are alike, so only
  /// the distinct ones are stored, and each row has the place where its own starts.
  AlignedVector<float> damping_;
  std::vector<std::size_t> damping_starts_;
};

}  // namespace scarp::detail
