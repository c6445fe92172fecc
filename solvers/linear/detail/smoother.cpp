#include "scarp/solvers/linear/detail/smoother.hpp"

#include <bit>
#include <cmath>

#include "scarp/solvers/linear/detail/grid_transfer.hpp"
#include "scarp/solvers/linear/detail/loops.hpp"

namespace scarp::detail {
namespace {

/// Σ |entries| of the stencil's row for node (i, j) of a field; for a very wide stencil, a bound on it.
float absolute_row_sum(const SeparableSum& stencil, std::size_t fields, std::size_t field, std::size_t i,
                       std::size_t j) {
  constexpr std::size_t reach = 8;
  constexpr std::size_t side = 2 * reach + 1;
  std::vector<double> window(fields * side * side);
  double total = 0;
  for (const Product& product : stencil) {
    if (product.to != field) continue;
    if (std::max(product.x.reach(), product.y.reach()) > reach) {
      double along_x = 0;
      product.x.for_each(i, [&](std::size_t, double value) { along_x += std::abs(value); });
      product.y.for_each(j, [&](std::size_t, double value) { total += along_x * std::abs(value); });
      continue;
    }
    product.y.for_each(j, [&](std::size_t row, double along_y) {
      product.x.for_each(i, [&](std::size_t column, double along_x) {
        double& entry = window[(product.from * side + row + reach - j) * side + column + reach - i];
        total -= std::abs(entry);
        entry += along_x * along_y;
        total += std::abs(entry);
      });
    });
  }
  return static_cast<float>(total);
}

/// For each index along an axis, the first one that all the products treat in the same way.
std::vector<std::size_t> first_alike(const SeparableSum& stencil, BandMatrix Product::*axis,
                                     std::size_t nodes) {
  std::size_t begin = 0;
  std::size_t end = nodes;
  for (const Product& product : stencil) {
    const auto uniform = (product.*axis).uniform_rows();
    begin = std::max(begin, uniform.first);
    end = std::min(end, uniform.second);
  }
  std::vector<std::size_t> first(nodes);
  for (std::size_t i = 0; i < nodes; ++i) first[i] = i > begin && i < end ? begin : i;
  return first;
}

}  // namespace

/// The iterates of successive steps, for one task's rows. Each keeps only those that the next still needs.
class Smoother::Pipeline {
 public:
  /// What happens besides the steps.
  struct Extras {
    /// Its prolongation is added to the iterate that ends the first half.
    const float* coarse_x = nullptr;
    /// Where the last stage writes its iterate. Without it, the stages give only the changes x′ − x, and
    /// the last one the residual.
    float* x = nullptr;
  };

  /// The last of the stages starts at row `first`.
  Pipeline(const Smoother& smoother, const float* b, std::size_t stages, std::size_t first, Extras extras)
      : smoother_(smoother),
        lattice_(smoother.lattice_),
        reach_(smoother.stencil_ ? smoother.stencil_->reach() : 0),
        b_(b),
        extras_(extras) {
    thread_local AlignedVector<float> memory;
    const std::size_t kept = std::bit_ceil(std::min(lattice_.ny, std::max(2 * reach_ + 1, restricted_rows)));
    const std::size_t width = aligned_count<float>(lattice_.nx);
    const std::size_t ring = smoother.fields_ * kept * width;
    memory.resize(std::max(memory.size(), stages * ring + smoother.fields_ * width));
    for (std::size_t s = 0; s < stages; ++s) {
      stages_.push_back({{&memory[s * ring], width, kept * width, kept - 1},
                         first - std::min(first, (stages - 1 - s) * reach_)});
    }
    if (extras.x != nullptr) stages_.back().rows = {extras.x, lattice_.nx, lattice_.size()};
    products_ = &memory[stages * ring];
  }

  /// The last stage's rows, computed up to `end`.
  Rows<const float> up_to(std::size_t end) { return advance(stages_.size() - 1, end); }

 private:
  struct Stage {
    Rows<float> rows;
    std::size_t next;
  };

  Rows<const float> advance(std::size_t s, std::size_t end) {
    Stage& stage = stages_[s];
    for (; stage.next < std::min(end, lattice_.ny); ++stage.next) {
      const std::size_t j = stage.next;
      if (s > 0) smoother_.stencil_->apply(j, {0, lattice_.nx}, advance(s - 1, j + reach_ + 1), products_);
      for (std::size_t field = 0; field < smoother_.fields_; ++field) {
        compute(s, field, j);
        if (extras_.coarse_x != nullptr && s + 1 == smoother_.steps_)
          add_prolonged_row(lattice_, extras_.coarse_x, field, j, stage.rows(field, j));
      }
    }
    return stage.rows;
  }

  void compute(std::size_t s, std::size_t field, std::size_t j) const {
    const std::size_t row = field * lattice_.ny + j;
    const float* b = b_ + row * lattice_.nx;
    const float* inverse = &smoother_.diagonal_[row * lattice_.nx];
    const auto fill = [out = stages_[s].rows(field, j), nx = lattice_.nx](auto entry) {
      vectorized([=] { fill_row(out, nx, entry); });
    };
    if (s == 0) return fill([=](std::size_t i) { return b[i] * inverse[i]; });
    const auto rest = [x = stages_[s - 1].rows(field, j), damping = smoother_.damping(row),
                       product = products_ + field * lattice_.nx](std::size_t i) {
      return damping[i] * x[i] - product[i];
    };
    if (extras_.x != nullptr) return fill([=](std::size_t i) { return (b[i] + rest(i)) * inverse[i]; });
    if (s + 1 < stages_.size()) return fill([=](std::size_t i) { return rest(i) * inverse[i]; });
    fill(rest);
  }

  const Smoother& smoother_;
  Lattice lattice_;
  std::size_t reach_;
  const float* b_;
  Extras extras_;
  std::vector<Stage> stages_;
  /// The stencil times an iterate, in one row of each field.
  float* products_;
};

Smoother::Smoother(Lattice lattice, std::size_t fields, std::size_t steps)
    : lattice_(lattice), fields_(fields), steps_(steps), diagonal_(fields * lattice.size()) {}

bool Smoother::set_stencil(const SeparableSum& stencil, float* coarse_diagonal) {
  if (!stencil.empty()) stencil_.emplace(stencil, fields_);
  set_damping(stencil);
  const bool needs_help = has_weak_diagonal();
  // P's rows are positive and add up to 1, so Pᵀ D P ≤ diag(Pᵀ D 1).
  if (needs_help) restrict_to_coarser(lattice_, fields_, diagonal_.data(), coarse_diagonal);
  parallel_for(fields_ * lattice_.ny, rows_per_task(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) {
      simd_each(0, lattice_.nx, [added = damping(row), d = &diagonal_[row * lattice_.nx]](std::size_t i) {
        d[i] = d[i] + added[i] > 0 ? 1 / (d[i] + added[i]) : 0;
      });
    }
  });
  return needs_help;
}

// The stencil is at most its absolute row sums, and Jacobi contracts with anything over half of those.
void Smoother::set_damping(const SeparableSum& stencil) {
  constexpr float share = 0.6F;
  const auto [nx, ny] = lattice_;
  const std::vector<std::size_t> like_column = first_alike(stencil, &Product::x, nx);
  const std::vector<std::size_t> like_row = first_alike(stencil, &Product::y, ny);
  damping_.clear();
  damping_starts_.clear();
  for (std::size_t row = 0; row < fields_ * ny; ++row) {
    const std::size_t j = row % ny;
    for (std::size_t i = 0; i < aligned_count<float>(nx) && like_row[j] == j; ++i) {
      const bool is_new = i < nx && like_column[i] == i;
      damping_.push_back(is_new ? share * absolute_row_sum(stencil, fields_, row / ny, i, j)
                                : damping_.back());
    }
    damping_starts_.push_back(damping_.size() - aligned_count<float>(nx));
  }
}

bool Smoother::has_weak_diagonal() const {
  constexpr float strong = 0.1F;
  const std::size_t nx = lattice_.nx;
  const double weak =
      parallel_sum(fields_ * lattice_.ny, rows_per_task(), [&](std::size_t begin, std::size_t end) {
        double count = 0;
        for (std::size_t row = begin; row < end && count == 0; ++row) {
          count += simd_sum(0, nx, [s = damping(row), d = &diagonal_[row * nx]](std::size_t i) {
            return d[i] < strong * s[i] ? 1.0F : 0.0F;
          });
        }
        return count;
      });
  return weak > 0;
}

std::size_t Smoother::rows_per_task() const {
  const std::size_t reach = stencil_ ? stencil_->reach() : 0;
  const std::size_t share = lattice_.ny / (8 * static_cast<std::size_t>(thread_count()));
  return std::max(
      {std::clamp<std::size_t>(share, 32, 64), 4 * steps_ * steps_ * reach, entries_per_task / lattice_.nx});
}

void Smoother::descend(const float* b, float* coarse_b) const {
  parallel_for(coarser(lattice_.ny), rows_per_task() / 2, [&](std::size_t begin, std::size_t end) {
    Pipeline residual(*this, b, steps_ + 1, first_fine_row(begin), {});
    for (std::size_t j = begin; j < end; ++j)
      restrict_row(lattice_, fields_, residual.up_to(2 * j + 2), j, coarse_b);
  });
}

void Smoother::ascend(const float* b, const float* coarse_x, float* x) const {
  parallel_for(lattice_.ny, rows_per_task(), [&](std::size_t begin, std::size_t end) {
    Pipeline(*this, b, stencil_ ? 2 * steps_ : 1, begin, {coarse_x, x}).up_to(end);
  });
}

}  // namespace scarp::detail
