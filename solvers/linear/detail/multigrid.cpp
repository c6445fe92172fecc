#include "scarp/solvers/linear/detail/multigrid.hpp"

#include <algorithm>

#include "scarp/solvers/linear/detail/grid_transfer.hpp"

namespace scarp::detail {

Multigrid::Multigrid(Lattice lattice, std::size_t fields, std::size_t smoothing_steps) {
  for (;; lattice = coarser(lattice)) {
    const std::size_t size = fields * lattice.size();
    levels_.push_back({Smoother(lattice, fields, smoothing_steps),
                       AlignedVector<float>(levels_.empty() ? 0 : size), AlignedVector<float>(size)});
    if (lattice.nx <= thinnest || (lattice.ny > 1 && lattice.ny <= thinnest)) break;
  }
}

void Multigrid::set_stencil(SeparableSum stencil) {
  for (levels_in_use_ = 1; levels_in_use_ < levels_.size(); ++levels_in_use_) {
    float* coarse_diagonal = levels_[levels_in_use_].smoother.diagonal().data();
    if (!levels_[levels_in_use_ - 1].smoother.set_stencil(stencil, coarse_diagonal)) return;
    for (Product& product : stencil)
      product = {product.to, product.from, coarser(product.x), coarser(product.y)};
  }
  const auto& diagonal = levels_.back().smoother.diagonal();
  SymmetricMatrix matrix(diagonal.size());
  matrix.add(stencil);
  for (std::size_t i = 0; i < diagonal.size(); ++i) matrix.add(i, i, diagonal[i]);
  coarsest_.emplace().factorize(matrix);
}

void Multigrid::cycle(std::size_t depth, const float* b) {
  Level& level = levels_[depth];
  if (depth + 1 == levels_.size()) {
    std::vector<double> x(b, b + level.x.size());
    coarsest_->solve(x);
    std::copy(x.begin(), x.end(), level.x.begin());
    return;
  }
  if (depth + 1 == levels_in_use_) return level.smoother.ascend(b, nullptr, level.x.data());
  Level& coarse = levels_[depth + 1];
  level.smoother.descend(b, coarse.b.data());
  cycle(depth + 1, coarse.b.data());
  level.smoother.ascend(b, coarse.x.data(), level.x.data());
}

}  // namespace scarp::detail
