#pragma once

#include <cstddef>
#include <vector>

#include "scarp/framework/linear_operator.hpp"

namespace scarp {

/// An operator given entry by entry: make it, then append its rows in order.
class SparseOperator : public LinearOperator {
 public:
  explicit SparseOperator(std::size_t columns, std::size_t components = 1);

  /// Throws InputError for a column out of range.
  void append(const SparseRow& entries);

  std::size_t columns() const override { return columns_; }
  std::size_t groups() const override { return (starts_.size() - 1) / components_; }
  std::size_t components() const override { return components_; }
  void apply(std::span<const double> u, std::span<double> out) const override;
  void add_adjoint(std::span<const double> v, std::span<double> out) const override;
  bool has_rows() const override { return true; }
  void row(std::size_t index, SparseRow& entries) const override;

 private:
  std::size_t columns_;
  std::size_t components_;
  std::vector<std::size_t> starts_{0};
  SparseRow entries_;
};

}  // namespace scarp
