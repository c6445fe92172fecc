#include "scarp/operators/sparse_operator.hpp"

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/parallel.hpp"

namespace scarp {

SparseOperator::SparseOperator(std::size_t columns, std::size_t components)
    : columns_(columns), components_(components) {
  if (components == 0) throw InputError("an operator needs at least one component");
}

void SparseOperator::append(const SparseRow& entries) {
  if (entries.columns.size() != entries.values.size())
    throw InputError("a row needs one value for each column");
  for (const std::size_t column : entries.columns) {
    if (column >= columns_) throw InputError(fmt::format("column {} is not below {}", column, columns_));
  }
  entries_.columns.insert(entries_.columns.end(), entries.columns.begin(), entries.columns.end());
  entries_.values.insert(entries_.values.end(), entries.values.begin(), entries.values.end());
  starts_.push_back(entries_.values.size());
}

void SparseOperator::apply(std::span<const double> u, std::span<double> out) const {
  parallel_for(rows(), 8192, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      double sum = 0;
      for (std::size_t k = starts_[i]; k < starts_[i + 1]; ++k)
        sum += entries_.values[k] * u[entries_.columns[k]];
      out[i] = sum;
    }
  });
}

void SparseOperator::add_adjoint(std::span<const double> v, std::span<double> out) const {
  for (std::size_t i = 0, end = rows(); i < end; ++i) {
    for (std::size_t k = starts_[i]; k < starts_[i + 1]; ++k)
      out[entries_.columns[k]] += entries_.values[k] * v[i];
  }
}

void SparseOperator::row(std::size_t index, SparseRow& entries) const {
  const auto first = static_cast<std::ptrdiff_t>(starts_[index]);
  const auto last = static_cast<std::ptrdiff_t>(starts_[index + 1]);
  entries.columns.assign(entries_.columns.begin() + first, entries_.columns.begin() + last);
  entries.values.assign(entries_.values.begin() + first, entries_.values.begin() + last);
}

}  // namespace scarp
