#include "scarp/solvers/detail/split_term.hpp"

#include <cmath>
#include <numeric>

#include "scarp/solvers/detail/loops.hpp"

namespace scarp::detail {

SplitSums& SplitSums::operator+=(const SplitSums& other) {
  value += other.value;
  gap += other.gap;
  primal += other.primal;
  bregman += other.bregman;

  return *this;
}

double secant_curvature(const Term& term, double t) {
  const std::size_t components = term.residual.op->components();
  const SharedValues& weights = term.residual.weights;
  const double mean_weight = weights && !weights->empty() ? std::reduce(weights->begin(), weights->end()) /
                                                                static_cast<double>(weights->size())
                                                          : 1;
  const auto value_at = [&](double entry) {
    const std::vector<double> group(components, entry);
    return term.penalty->value({group.data(), 1, components}, {&mean_weight, 1});
  };
  return term.weight * ((value_at(t) + value_at(-t)) / 2 - value_at(0)) /
         (static_cast<double>(components) * t * t);
}

SplitTerm::SplitTerm(const Term& term, double rho) : penalty_(term.penalty), weight_(term.weight), rho_(rho) {
  if (penalty_->quadratic() || weight_ == 0) {
    rho_ = weight_ * penalty_->quadratic().value_or(0);
    return;
  }
  b_.resize(term.residual.op->rows());
  b_at_mark_.resize(b_.size());
  each(b_.size(), [b = b_.data(), mark = b_at_mark_.data()](std::size_t i) { b[i] = mark[i] = 0; });
}

SplitSums SplitTerm::update_quadratic(const Piece& piece, bool measure) const {
  SplitSums sums;
  if (measure && rho_ > 0) {
    sums.value = weight_ * penalty_->value(piece.r, piece.weights);
    sums.bregman = 2 * sums.value / rho_;
  }
  for (std::size_t c = 0; c < piece.r.components; ++c) {
    simd_each(0, piece.r.count,
              [r = piece.r[c].data(), weights = piece.weights.data(), rho = rho_](std::size_t i) {
                r[i] *= -rho * weights[i];
              });
  }
  return sums;
}

SplitSums SplitTerm::update(const Piece& piece, double relaxation, bool measure) {
  if (!is_split()) return update_quadratic(piece, measure);
  const std::size_t size = piece.size();
  double* r = piece.r.data;
  double* b = b_.data() + piece.first;
  double* d = piece.spare;
  double* steps = d + size;
  const Groups shrunk{d, piece.r.count, piece.r.components};
  simd_each(0, size, [=](std::size_t i) { d[i] = r[i] + b[i]; });
  simd_each(0, piece.r.count, [steps, weights = piece.weights.data(), step = weight_ / rho_](std::size_t i) {
    steps[i] = step * weights[i];
  });
  penalty_->prox(shrunk, {steps, piece.r.count});

  SplitSums sums;
  if (measure) {
    sums.value = weight_ * penalty_->value(piece.r, piece.weights);
    sums.primal = simd_sum(0, size, [=](std::size_t i) { return (r[i] - d[i]) * (r[i] - d[i]); });
    sums.bregman = simd_sum(0, size, [=](std::size_t i) { return b[i] * b[i]; });
    const double work =
        rho_ * (sums.primal + simd_sum(0, size, [=](std::size_t i) { return b[i] * (r[i] - d[i]); }));
    sums.gap = sums.value - weight_ * penalty_->value(shrunk, piece.weights) - work;
  }
  simd_each(0, size, [=, rho = rho_](std::size_t i) {
    const double excess = r[i] - d[i];
    r[i] = -rho * (2 * excess + b[i]);
    b[i] += relaxation * excess;
  });
  return sums;
}

double SplitTerm::set_mark() {
  return sum(b_.size(), [b = b_.data(), mark = b_at_mark_.data()](std::size_t i) {
    const double change = b[i] - mark[i];
    mark[i] = b[i];
    return change * change;
  });
}

void SplitTerm::pull_to_mark(double share) {
  each(b_.size(),
       [b = b_.data(), mark = b_at_mark_.data(), share](std::size_t i) { b[i] += share * (mark[i] - b[i]); });
}

void SplitTerm::set_rho(double rho) {
  each(b_.size(), [b = b_.data(), mark = b_at_mark_.data(), factor = rho_ / rho](std::size_t i) {
    mark[i] = b[i] *= factor;
  });
  rho_ = rho;
}

void SplitTerm::inherit(const SplitTerm& earlier) {
  if (!is_split() || earlier.b_.size() != b_.size()) return;
  each(b_.size(), [b = b_.data(), mark = b_at_mark_.data(), old = earlier.b_.data(),
                   factor = earlier.rho_ / earlier.weight_ * weight_ / rho_](std::size_t i) {
    mark[i] = b[i] = factor * old[i];
  });
}

}  // namespace scarp::detail
