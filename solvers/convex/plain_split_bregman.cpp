#include "scarp/solvers/plain_split_bregman.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/solvers/convex/detail/harness.hpp"
#include "scarp/solvers/convex/monitor.hpp"
#include "scarp/solvers/linear/detail/loops.hpp"
#include "scarp/solvers/terms/detail/height_scale.hpp"
#include "scarp/solvers/terms/detail/least_squares.hpp"

namespace scarp {
namespace {

using detail::Offsets;
using detail::Piece;
using detail::Sweep;

bool is_descended(const Term& term) {
  return !term.penalty->quadratic() && term.is_fidelity() &&
         term.penalty->smoothness() == Penalty::Smoothness::entrywise;
}

class PlainIteration {
 public:
  PlainIteration(const Objective& objective, const PlainSplitBregmanOptions& options, std::vector<double>& u)
      : terms_(objective.terms()),
        options_(options),
        heights_(objective),
        u_(u),
        sweep_(objective),
        gradient_(u.size()) {
    for (const Term& term : terms_) {
      const bool split = !term.penalty->quadratic() && !is_descended(term);
      scales_.push_back(split ? options.mu : term.weight * term.penalty->quadratic().value_or(0));
      d_.emplace_back(split ? term.residual.op->rows() : 0);
      descends_ = descends_ || is_descended(term);
    }
    b_ = d_;
    inner_.emplace(objective, sweep_, nullptr, scales_, u);
  }

  /// Lowers the unsplit terms plus ½ μ ‖K u − offset − d + b‖².
  void update_heights() {
    if (descends_) return descend();
    inner_->restart([this](const Piece& piece) { subtract_target(piece); });
    for (std::size_t step = 0; step < options_.inner_steps; ++step) inner_->step();
  }

  /// d = prox(r + b), b += r − d
  void shrink() {
    sweep_.run(u_, Offsets::subtracted, {}, [this](const Piece& piece) {
      if (d_[piece.term].empty()) return;
      double* r = piece.r.data;
      double* d = &d_[piece.term][piece.first];
      double* b = &b_[piece.term][piece.first];
      const Term& term = terms_[piece.term];
      detail::simd_each(0, piece.size(), [=](std::size_t i) { d[i] = b[i] += r[i]; });
      for (std::size_t g = 0; g < piece.r.count; ++g)
        piece.spare[g] = term.weight * piece.weights[g] / options_.mu;
      term.penalty->prox({d, piece.r.count, piece.r.components}, {piece.spare, piece.r.count});
      detail::simd_each(0, piece.size(), [=](std::size_t i) { b[i] -= d[i]; });
    });
  }

  /// ‖r − d‖ over the heights' spread, and ‖Σ Kᵀ y‖/‖y‖, both times the grid's width, since a smooth
  /// error leaves an imbalance that is smaller by that factor.
  std::pair<double, double> residuals(const Space& space) {
    std::vector<std::array<double, 3>> parts(sweep_.pieces());
    sweep_.run(u_, Offsets::subtracted, gradient_, [&](const Piece& piece) {
      auto& [primal, rows, forces] = parts[piece.index];
      if (d_[piece.term].empty()) differentiate(piece);
      for (std::size_t i = 0; i < piece.size(); ++i) {
        if (!d_[piece.term].empty()) {
          primal += std::pow(piece.r.data[i] - d_[piece.term][piece.first + i], 2);
          piece.r.data[i] = options_.mu * b_[piece.term][piece.first + i];
        }
        forces += std::pow(piece.r.data[i], 2);
      }
      rows = static_cast<double>(piece.size());
    });
    std::array<double, 3> total{};
    for (const auto& part : parts)
      std::transform(part.begin(), part.end(), total.begin(), total.begin(), std::plus());
    const auto [primal, rows, forces] = total;
    const auto width = static_cast<double>(std::max(space.grid().x.nodes, space.grid().y.nodes));
    const double floor = rows * std::pow(options_.mu * heights_.negligible() / options_.tolerance, 2);
    return {width * std::sqrt(primal / rows) / heights_.spread,
            width * std::sqrt(squared_gradient() / (forces + floor))};
  }

  double value() const { return detail::value_at(sweep_, u_); }

 private:
  void subtract_target(const Piece& piece) const {
    if (d_[piece.term].empty()) return;
    detail::simd_each(0, piece.size(),
                      [r = piece.r.data, d = &d_[piece.term][piece.first],
                       b = &b_[piece.term][piece.first]](std::size_t i) { r[i] += b[i] - d[i]; });
  }

  /// Replaces the residuals by the inner problem's derivatives in them, and returns its value.
  double differentiate(const Piece& piece) const {
    const Term& term = terms_[piece.term];
    if (!d_[piece.term].empty()) {
      subtract_target(piece);
      return detail::simd_sum(0, piece.size(), [r = piece.r.data, mu = options_.mu](std::size_t i) {
        const double plain = r[i];
        return 0.5 * plain * (r[i] = mu * plain);
      });
    }
    const double value = term.weight * term.penalty->value(piece.r, piece.weights);
    const auto curvature = term.penalty->quadratic();
    for (std::size_t c = 0; c < piece.r.components; ++c) {
      for (std::size_t g = 0; g < piece.r.count; ++g) {
        double& r = piece.r[c][g];
        r = term.weight * piece.weights[g] *
            (curvature ? *curvature * r : term.penalty->derivatives(r).slope);
      }
    }
    return value;
  }

  double squared_gradient() const {
    return detail::sum(u_.size(), [g = gradient_.data()](std::size_t i) { return g[i] * g[i]; });
  }

  /// Gradient descent; a step that fails to lower the value enough is taken back, and the next is half as
  /// long.
  void descend() {
    const auto evaluate = [this] {
      return sweep_.sum(u_, Offsets::subtracted, gradient_,
                        [this](const Piece& piece) { return differentiate(piece); });
    };
    double value = evaluate();
    for (std::size_t step = 0; step < options_.inner_steps; ++step) {
      const double wanted = value * (1 + 1e-14) - 0.25 * length_ * squared_gradient();
      before_ = u_;
      detail::each(u_.size(), [u = u_.data(), g = gradient_.data(), length = length_](std::size_t i) {
        u[i] -= length * g[i];
      });
      value = evaluate();
      if (value <= wanted) {
        length_ *= 1.02;
      } else {
        std::copy(before_.begin(), before_.end(), u_.begin());
        value = evaluate();
        length_ /= 2;
      }
    }
  }

  const std::vector<Term>& terms_;
  const PlainSplitBregmanOptions& options_;
  detail::HeightScale heights_;
  std::vector<double>& u_;
  Sweep sweep_;
  std::vector<double> scales_;
  std::vector<std::vector<double>> d_;
  std::vector<std::vector<double>> b_;
  std::vector<double> gradient_;
  std::vector<double> before_;
  std::optional<detail::LeastSquaresIteration> inner_;
  bool descends_ = false;
  double length_ = 1 / options_.mu;
};

Solution solve(const Objective& objective, const SolverOptions& options) {
  SolverMonitor monitor(objective, options);
  const PlainSplitBregmanOptions own{
      .mu = options.arguments.positive("mu"),
      .inner_steps = options.arguments.integer("inner-steps", 1, 1'000'000'000),
      .tolerance = options.tolerance};
  std::vector<double> u =
      options.warm_start != nullptr ? options.warm_start->u : std::vector<double>(objective.unknowns());
  PlainIteration iteration(objective, own, u);
  for (std::size_t k = 1;; ++k) {
    iteration.update_heights();
    iteration.shrink();
    if (!monitor.is_due(k, 10)) continue;
    const auto [primal, dual] = iteration.residuals(objective.space());
    if (monitor.stops({.number = k,
                       .objective = iteration.value(),
                       .residual = std::max(primal, dual),
                       .primal_residual = primal,
                       .dual_residual = dual}))
      return monitor.finish(u, iteration.value());
  }
}

}  // namespace

Solver plain_split_bregman_solver() {
  const PlainSplitBregmanOptions defaults;
  return {.name = "plain-split-bregman",
          .summary = "split Bregman as the framelet paper gives it, as a baseline",
          .parameters = {{"mu", "the fixed penalty parameter", fmt::format("{}", defaults.mu)},
                         {"inner-steps", "steps of CG in each iteration",
                          fmt::format("{}", defaults.inner_steps)}},
          .solve = solve,
          .tolerance = defaults.tolerance,
          .max_iterations = defaults.max_iterations};
}

Solution plain_split_bregman(const Objective& objective, const PlainSplitBregmanOptions& options) {
  if (!(options.mu > 0) || options.inner_steps == 0) throw InputError("mu and inner_steps must be positive");
  const Solver solver = plain_split_bregman_solver();
  detail::require_single_run(solver, objective);
  SolverOptions common = detail::common_options(options);
  common.arguments.set("mu", options.mu);
  common.arguments.set("inner-steps", static_cast<double>(options.inner_steps));
  return detail::run_solver(solver, objective, common);
}

}  // namespace scarp
