#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace scarp::detail {

/// A filter along one axis, with whatever it does at the ends: a matrix with entries only near its diagonal.
class BandMatrix {
 public:
  BandMatrix(std::size_t rows, std::size_t columns, std::size_t reach)
      : rows_(rows), columns_(columns), reach_(reach), values_(rows * (2 * reach + 1)) {}

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  std::size_t reach() const { return reach_; }

  /// Needs |i − j| ≤ reach().
  double& operator()(std::size_t i, std::size_t j) { return values_[i * 2 * reach_ + reach_ + j]; }
  double operator()(std::size_t i, std::size_t j) const { return values_[i * 2 * reach_ + reach_ + j]; }

  /// Calls use(j, value) for the entries of row i that are not zero.
  template <class Use>
  void for_each(std::size_t i, Use use) const {
    for (std::size_t j = i > reach_ ? i - reach_ : 0; j < std::min(columns_, i + reach_ + 1); ++j) {
      if (const double value = (*this)(i, j); value != 0) use(j, value);
    }
  }

  /// The run of rows around the middle one that are shifted copies of it.
  std::pair<std::size_t, std::size_t> uniform_rows() const;

  BandMatrix transposed() const;
  /// This matrix's transpose, times the other.
  BandMatrix transposed_times(const BandMatrix& other) const;
  /// The sum of the products of corresponding entries.
  double dot(const BandMatrix& other) const;
  /// Adds a multiple of another. An entry that cancels to rounding becomes zero.
  void add(double factor, const BandMatrix& other);
  BandMatrix scaled(double factor) const;

  bool operator==(const BandMatrix&) const = default;

 private:
  std::size_t rows_;
  std::size_t columns_;
  std::size_t reach_;
  std::vector<double> values_;
};

}  // namespace scarp::detail
