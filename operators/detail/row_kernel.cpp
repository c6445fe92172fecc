#include "scarp/operators/detail/row_kernel.hpp"

#include <algorithm>
#include <array>

#include "scarp/framework/vectorized.hpp"

namespace scarp::detail {

RowFilter::RowFilter(const Parts& parts, std::size_t length) : end_(length) {
  for (const auto& part : parts) {
    const auto [begin, end] = part.second.uniform_rows();
    begin_ = std::max(begin_, begin);
    end_ = std::min(end_, end);
  }
  for (const auto& part : parts) {
    part.second.for_each(begin_, [&](std::size_t j, double value) {
      uniform_.emplace_back(Column{part.first, j}, value);
    });
  }
  add_blocks(parts, 0, begin_);
  add_blocks(parts, end_, length);
}

void RowFilter::add_blocks(const Parts& parts, std::size_t begin, std::size_t end) {
  for (std::size_t first = begin; first < end; first += block_rows) {
    Block& block = ends_.emplace_back(Block{first, std::min(block_rows, end - first)});
    for (const auto& [source, matrix] : parts) {
      const std::size_t reach = matrix.reach();
      const std::size_t last = std::min(matrix.columns(), first + block.rows + reach);
      for (std::size_t j = first - std::min(first, reach); j < last; ++j) {
        std::array<double, block_rows> column{};
        for (std::size_t i = std::max(first, j - std::min(j, reach));
             i < std::min(first + block.rows, j + reach + 1); ++i)
          column[i - first] = matrix(i, j);
        if (column == decltype(column){}) continue;
        block.columns.push_back({source, j});
        block.weights.insert(block.weights.end(), column.begin(), column.end());
      }
    }
  }
}

template <class T>
void RowFilter::operator()(const T* const* sources, Tap<T>* room, T* out) const {
  std::ranges::transform(uniform_, room, [sources](const auto& entry) {
    return Tap<T>{sources[entry.first.source] + entry.first.index, static_cast<T>(entry.second)};
  });
  combine<T>({room, taps()}, out + begin_, end_ - begin_);
  if (ends_.empty()) return;
  vectorized([=, this] {
    for (const Block& block : ends_) {
      std::array<double, block_rows> sums{};
      const double* weights = block.weights.data();
      for (const Column column : block.columns) {
        const double value = sources[column.source][column.index];
#pragma omp simd
        for (std::size_t i = 0; i < block_rows; ++i) sums[i] += weights[i] * value;
        weights += block_rows;
      }
      for (std::size_t i = 0; i < block_rows; ++i) {
        if (i < block.rows) out[block.first + i] = static_cast<T>(sums[i]);
      }
    }
  });
}

RowKernel::RowKernel(const SeparableSum& sum, std::size_t output_planes)
    : input_width_(sum.at(0).x.columns()), input_height_(sum[0].y.columns()), output_width_(sum[0].x.rows()) {
  std::vector<RowFilter::Parts> forward(output_planes);
  std::vector<RowFilter::Parts> backward;
  for (const Product& product : sum) {
    const auto shared = std::find_if(passes_.begin(), passes_.end(), [&](const VerticalPass& pass) {
      return pass.plane == product.from && pass.filter == product.y;
    });
    const auto pass = static_cast<std::size_t>(shared - passes_.begin());
    if (pass == passes_.size()) passes_.push_back({product.from, product.y});
    backward.resize(passes_.size());
    forward[product.to].emplace_back(pass, product.x);
    backward[pass].emplace_back(product.to, product.x.transposed());
    input_planes_ = std::max(input_planes_, product.from + 1);
    reach_ = std::max(reach_, product.y.reach());
  }
  most_taps_ = std::max(2 * reach_, passes_.size()) + 1;
  for (const auto& parts : forward)
    most_taps_ = std::max(most_taps_, forward_.emplace_back(parts, output_width_).taps());
  for (const auto& parts : backward)
    most_taps_ = std::max(most_taps_, backward_.emplace_back(parts, input_width_).taps());
}

template <class T>
struct RowKernel::Scratch {
  std::vector<Tap<T>> taps;
  std::vector<const T*> sources;
  /// A row for each pass.
  AlignedVector<T> rows;
};

template <class T>
RowKernel::Scratch<T>& RowKernel::thread_scratch() const {
  thread_local Scratch<T> kept;
  Scratch<T>& scratch = kept;
  const auto grow = [](auto& values, std::size_t size) { values.resize(std::max(values.size(), size)); };
  grow(scratch.taps, most_taps_);
  grow(scratch.sources, std::max(passes_.size(), forward_.size()));
  grow(scratch.rows, passes_.size() * aligned_count<T>(input_width_));
  return scratch;
}

template <class T>
void RowKernel::apply(std::size_t j, Rows<const T> in, T* out) const {
  Scratch<T>& scratch = thread_scratch<T>();
  Tap<T>* taps = scratch.taps.data();
  for (std::size_t p = 0; p < passes_.size(); ++p) {
    std::size_t count = 0;
    passes_[p].filter.for_each(j, [&](std::size_t row, double weight) {
      taps[count++] = {in(passes_[p].plane, row), static_cast<T>(weight)};
    });
    T* filtered = &scratch.rows[p * aligned_count<T>(input_width_)];
    const bool copies = count == 1 && taps[0].weight == 1;
    scratch.sources[p] = copies ? taps[0].source : filtered;
    if (!copies) combine<T>({taps, count}, filtered, input_width_);
  }
  for (std::size_t c = 0; c < forward_.size(); ++c)
    forward_[c](scratch.sources.data(), taps, out + c * output_width_);
}

template <class T>
void RowKernel::add_adjoint(std::size_t j, const T* out, Rows<T> in) const {
  Scratch<T>& scratch = thread_scratch<T>();
  Tap<T>* taps = scratch.taps.data();
  const std::size_t stride = aligned_count<T>(input_width_);
  for (std::size_t c = 0; c < forward_.size(); ++c) scratch.sources[c] = out + c * output_width_;
  for (std::size_t p = 0; p < passes_.size(); ++p)
    backward_[p](scratch.sources.data(), taps, &scratch.rows[p * stride]);
  for (std::size_t plane = 0; plane < input_planes_; ++plane) {
    for (std::size_t row = j - std::min(j, reach_); row < std::min(input_height_, j + reach_ + 1); ++row) {
      T* target = in(plane, row);
      taps[0] = {target, 1};
      std::size_t count = 1;
      for (std::size_t p = 0; p < passes_.size(); ++p) {
        const BandMatrix& filter = passes_[p].filter;
        if (passes_[p].plane == plane && std::max(j, row) - std::min(j, row) <= filter.reach() &&
            filter(j, row) != 0) {
          taps[count++] = {&scratch.rows[p * stride], static_cast<T>(filter(j, row))};
        }
      }
      if (count > 1) combine<T>({taps, count}, target, input_width_);
    }
  }
}

template void RowKernel::apply(std::size_t, Rows<const float>, float*) const;
template void RowKernel::apply(std::size_t, Rows<const double>, double*) const;
template void RowKernel::add_adjoint(std::size_t, const float*, Rows<float>) const;
template void RowKernel::add_adjoint(std::size_t, const double*, Rows<double>) const;

}  // namespace scarp::detail
