#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "scarp/framework/linear_operator.hpp"
#include "scarp/framework/nonlinear_residual.hpp"
#include "scarp/framework/penalty.hpp"
#include "scarp/framework/space.hpp"

namespace scarp {

/// Numbers that copies of a term share. Null stands for the default.
using SharedValues = std::shared_ptr<const std::vector<double>>;
SharedValues share(std::vector<double> values);

/// K u − offset on a space, with a weight for each group: what a penalty measures.
/// sample() gives the one for a fidelity, and a Stencil converts to one for a regularizer.
struct Residual {
  Space space;
  OperatorPointer op;
  /// One per row; zeros by default.
  SharedValues offset;
  /// One per group; ones by default.
  SharedValues weights;
};

/// Makes a term non-convex through repeated convex solves; see reweighted() in operators/reweighting.hpp.
struct Reweighting {
  /// The factor on a group's weight, given the length of its residual in the previous solve.
  std::function<double(double)> factor;
  std::size_t rounds = 0;
};

/// weight · Σ_g weights_g · penalty((K u − offset)_g)
struct Term {
  /// For messages only: no solver looks at it.
  std::string name;
  double weight = 1;
  Residual residual;
  PenaltyPointer penalty;
  /// If set, its rows take the place of K u − offset, which is then the approximation to start from.
  std::shared_ptr<const NonlinearResidual> nonlinear;
  Reweighting reweighting;

  /// What the penalty is applied to at u.
  std::vector<double> residuals(std::span<const double> u) const;
  double value(std::span<const double> u) const;
};

/// A sum of terms on one space, written like the formula:
///
///     const Objective objective = l1(sample(grid, points)) + 0.5 * framelet(grid) + 0.1 * hessian(grid);
///
/// The unknowns are the space's coefficients. A term such as tgv() may use more: further fields of the same
/// size, stored after them. An operator with fewer columns than there are unknowns reads the first ones.
class Objective {
 public:
  /// Throws InputError if the term's parts are missing or their sizes disagree.
  explicit Objective(Term term);
  Objective(Residual residual, PenaltyPointer penalty, std::string name = "term");

  /// Never empty.
  const std::vector<Term>& terms() const { return terms_; }
  const Space& space() const { return terms_.front().residual.space; }
  std::size_t unknowns() const;
  double value(std::span<const double> u) const;

  /// The same objective with each term changed by `change`.
  Objective transformed(const std::function<void(Term&)>& change) const;
  /// The same objective with each term under this name.
  Objective named(const std::string& name) const;

  /// Throws InputError if the spaces differ.
  Objective& operator+=(const Objective& other);

 private:
  std::vector<Term> terms_;
};

Objective operator+(Objective left, const Objective& right);
/// Throws InputError for a negative or non-finite weight.
Objective operator*(double weight, const Objective& objective);

}  // namespace scarp
