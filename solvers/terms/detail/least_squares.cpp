#include "scarp/solvers/terms/detail/least_squares.hpp"

#include <algorithm>
#include <cmath>

#include "scarp/solvers/linear/detail/loops.hpp"

namespace scarp::detail {

LeastSquaresIteration::LeastSquaresIteration(const Objective& objective, const Sweep& sweep,
                                             Majorant* majorant, std::vector<double> scales,
                                             std::span<double> u)
    : objective_(objective),
      sweep_(sweep),
      majorant_(majorant),
      scales_(std::move(scales)),
      u_(u),
      gradient_(u.size()),
      direction_(u.size()),
      curved_(u.size()) {}

double LeastSquaresIteration::weigh(const Piece& piece) const {
  const Term& term = objective_.terms()[piece.term];
  const double scale = scales_[piece.term];
  if (!term.residual.weights || !term.penalty->quadratic()) {
    return simd_sum(0, piece.size(), [r = piece.r.data, scale](std::size_t i) {
      const double plain = r[i];
      return plain * (r[i] = scale * plain);
    });
  }
  double total = 0;
  for (std::size_t c = 0; c < piece.r.components; ++c) {
    total += simd_sum(0, piece.r.count,
                      [r = piece.r[c].data(), weights = piece.weights.data(), scale](std::size_t i) {
                        const double plain = r[i];
                        return plain * (r[i] = scale * weights[i] * plain);
                      });
  }
  return total;
}

void LeastSquaresIteration::choose_direction(bool conjugate) {
  const double before = decrement_;
  double* g = gradient_.data();
  double* p = direction_.data();
  decrement_ = majorant_ != nullptr ? majorant_->solve(gradient_)
                                    : sum(u_.size(), [g](std::size_t i) { return g[i] * g[i]; });
  const double keep = conjugate ? decrement_ / before : 0;
  if (!conjugate) each(u_.size(), [p](std::size_t i) { p[i] = 0; });
  if (majorant_ != nullptr) return majorant_->add_solution(keep, -1, direction_);
  each(u_.size(), [p, g, keep](std::size_t i) { p[i] = keep * p[i] - g[i]; });
}

void LeastSquaresIteration::restart(const std::function<void(const Piece&)>& adjust) {
  value_ = 0.5 * sweep_.sum(u_, Offsets::subtracted, gradient_, [&](const Piece& piece) {
    if (adjust) adjust(piece);
    return weigh(piece);
  });
  choose_direction(false);
}

void LeastSquaresIteration::restart_from(std::span<const double> gradient) {
  std::copy(gradient.begin(), gradient.end(), gradient_.begin());
  choose_direction(false);
}

double LeastSquaresIteration::step() {
  const double curvature =
      sweep_.sum(direction_, Offsets::ignored, curved_, [&](const Piece& piece) { return weigh(piece); });
  if (!(curvature > 0 && decrement_ > 0)) {
    decrement_ = std::min(decrement_, 0.0);
    return 0;
  }
  const double length = decrement_ / curvature;
  const double change = largest(u_.size(), [length, u = u_.data(), p = direction_.data(),
                                            g = gradient_.data(), q = curved_.data()](std::size_t i) {
    u[i] += length * p[i];
    g[i] += length * q[i];
    return std::abs(p[i]);
  });
  value_ = std::max(0.0, value_ - 0.5 * length * decrement_);
  choose_direction(true);
  return length * change;
}

}  // namespace scarp::detail
