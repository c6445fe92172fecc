#pragma once

#include "scarp/framework/detail/columns.hpp"
#include "scarp/operators/detail/row_kernel.hpp"
#include "scarp/operators/detail/separable.hpp"
#include "scarp/operators/detail/strip_operator.hpp"

namespace scarp::detail {

/// Stencils on a lattice: component c of the output is plane c of the sum, and a strip is a row of it.
class StencilOperator final : public StripOperator, public Movable {
 public:
  StencilOperator(SeparableSum products, std::size_t fields, std::size_t components);

  const SeparableSum& products() const { return products_; }
  std::size_t field_size() const { return shape().x.columns() * shape().y.columns(); }

  std::size_t columns() const override { return fields_ * field_size(); }
  std::size_t groups() const override { return shape().x.rows() * shape().y.rows(); }
  std::size_t components() const override { return components_; }
  std::size_t strips() const override { return shape().y.rows(); }
  std::size_t reach() const override { return kernel_.reach(); }
  Strip strip(std::size_t j) const override { return {j * shape().x.rows(), shape().x.rows()}; }
  void apply_strip(std::size_t j, const double* u, Groups out) const override {
    kernel_.apply(j, kernel_.rows_of(u), out.data);
  }
  void add_adjoint_strip(std::size_t j, ConstGroups v, double* out) const override {
    kernel_.add_adjoint(j, v.data, kernel_.rows_of(out));
  }
  bool has_rows() const override { return true; }
  void row(std::size_t index, SparseRow& entries) const override;
  std::optional<SeparableSum> gram_bound() const override { return gram(products_); }
  OperatorPointer moved(std::span<const Move> moves, std::size_t columns) const override;

 private:
  const Product& shape() const { return products_.front(); }

  SeparableSum products_;
  std::size_t fields_;
  std::size_t components_;
  RowKernel kernel_;
};

/// Null if the operator is of another kind.
inline const StencilOperator* as_stencil(const LinearOperator& op) {
  return dynamic_cast<const StencilOperator*>(&op);
}

}  // namespace scarp::detail
