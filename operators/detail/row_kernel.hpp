#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "scarp/operators/detail/aligned_vector.hpp"
#include "scarp/operators/detail/combine.hpp"
#include "scarp/operators/detail/separable.hpp"

namespace scarp::detail {

/// The rows of some planes. A ring keeps only the latest few of each: row j lies in place j & mask.
template <class T>
struct Rows {
  T* data;
  std::size_t row_stride;
  std::size_t plane_stride;
  std::size_t mask = SIZE_MAX;

  T* operator()(std::size_t plane, std::size_t j) const {
    return data + plane * plane_stride + (j & mask) * row_stride;
  }
  operator Rows<const T>() const { return {data, row_stride, plane_stride, mask}; }
};

/// out = Σ matrix · source, for rows of numbers: one set of taps where every matrix is uniform, and dense
/// blocks at the ends.
class RowFilter {
 public:
  /// Each matrix comes with the index of its source.
  using Parts = std::vector<std::pair<std::size_t, BandMatrix>>;

  RowFilter(const Parts& parts, std::size_t length);

  std::size_t taps() const { return uniform_.size(); }
  /// `room` must hold taps().
  template <class T>
  void operator()(const T* const* sources, Tap<T>* room, T* out) const;

 private:
  static constexpr std::size_t block_rows = cache_line / sizeof(double);

  struct Column {
    std::size_t source;
    std::size_t index;
  };

  /// Some end rows of the matrices: block_rows weights for each column that they read.
  struct Block {
    std::size_t first;
    std::size_t rows;
    std::vector<Column> columns;
    AlignedVector<double> weights;
  };

  void add_blocks(const Parts& parts, std::size_t begin, std::size_t end);

  std::size_t begin_ = 0;
  std::size_t end_;
  /// The entries of row begin_, which repeat up to end_.
  std::vector<std::pair<Column, double>> uniform_;
  std::vector<Block> ends_;
};

/// A SeparableSum arranged to run one output row at a time, in float or double. Products with the same
/// vertical filter share its pass. The output is the same row of each plane in turn.
class RowKernel {
 public:
  /// The sum must not be empty.
  RowKernel(const SeparableSum& sum, std::size_t output_planes);

  /// Output row j reads the input's rows within this distance of j.
  std::size_t reach() const { return reach_; }
  /// The rows of an input whose planes lie one after another.
  template <class T>
  Rows<T> rows_of(T* in) const {
    return {in, input_width_, input_width_ * input_height_};
  }

  template <class T>
  void apply(std::size_t j, Rows<const T> in, T* out) const;
  /// in += Kᵀ (output row j)
  template <class T>
  void add_adjoint(std::size_t j, const T* out, Rows<T> in) const;

 private:
  struct VerticalPass {
    std::size_t plane;
    BandMatrix filter;
  };

  template <class T>
  struct Scratch;
  template <class T>
  Scratch<T>& thread_scratch() const;

  std::size_t input_width_;
  std::size_t input_height_;
  std::size_t output_width_;
  std::size_t input_planes_ = 0;
  std::size_t reach_ = 0;
  std::size_t most_taps_ = 0;
  std::vector<VerticalPass> passes_;
  /// One for each output plane, reading the passes.
  std::vector<RowFilter> forward_;
  /// One for each pass, reading the output planes.
  std::vector<RowFilter> backward_;
};

}  // namespace scarp::detail
