#include "scarp/framework/linear_operator.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"

namespace scarp {
namespace {

void check_size(std::size_t given, std::size_t needed) {
  if (given != needed) throw InputError(fmt::format("the operator needs {} numbers, not {}", needed, given));
}

}  // namespace

void SparseRow::clear() {
  columns.clear();
  values.clear();
}

void SparseRow::add(std::size_t column, double value) {
  const auto found = std::find(columns.begin(), columns.end(), column);
  if (found != columns.end()) {
    values[static_cast<std::size_t>(found - columns.begin())] += value;
  } else {
    columns.push_back(column);
    values.push_back(value);
  }
}

void LinearOperator::row(std::size_t /*index*/, SparseRow& /*entries*/) const {
  throw InputError("this operator is matrix-free, so it has no rows to give");
}

std::vector<double> LinearOperator::operator()(std::span<const double> u) const {
  check_size(u.size(), columns());
  std::vector<double> out(rows());
  apply(u, out);
  return out;
}

std::vector<double> LinearOperator::adjoint(std::span<const double> v) const {
  check_size(v.size(), rows());
  std::vector<double> out(columns());
  add_adjoint(v, out);
  return out;
}

}  // namespace scarp
