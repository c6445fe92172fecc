#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace scarp {

/// Residuals that are not linear in the unknowns, each depending on a few of them, as in total least squares.
class NonlinearResidual {
 public:
  virtual ~NonlinearResidual() = default;

  virtual std::size_t rows() const = 0;
  /// Replaces `unknowns` by the distinct unknowns on which a row depends.
  virtual void support(std::size_t row, std::vector<std::size_t>& unknowns) const = 0;
  /// The row's residual at those unknowns' `values`. Fills `gradient`, in the same order, unless it is empty.
  virtual double evaluate(std::size_t row, std::span<const double> values,
                          std::span<double> gradient) const = 0;
};

}  // namespace scarp
