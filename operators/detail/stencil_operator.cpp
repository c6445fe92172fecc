#include "scarp/operators/detail/stencil_operator.hpp"

namespace scarp::detail {

StencilOperator::StencilOperator(SeparableSum products, std::size_t fields, std::size_t components)
    : products_(std::move(products)),
      fields_(fields),
      components_(components),
      kernel_(products_, components) {}

std::size_t StencilOperator::reach() const {
  std::size_t farthest = 0;
  for (const Product& product : products_) farthest = std::max(farthest, product.y.reach());
  return farthest;
}

void StencilOperator::row(std::size_t index, SparseRow& entries) const {
  const std::size_t component = index / groups();
  const std::size_t group = index % groups();
  entries.clear();
  for (const Product& product : products_) {
    if (product.to != component) continue;
    product.y.for_each(group / product.x.rows(), [&](std::size_t j, double along_y) {
      product.x.for_each(group % product.x.rows(), [&](std::size_t i, double along_x) {
        entries.add((product.from * product.y.columns() + j) * product.x.columns() + i, along_x * along_y);
      });
    });
  }
}

}  // namespace scarp::detail
