#pragma once

#include <vector>

#include "scarp/operators/basis.hpp"
#include "scarp/operators/detail/tls_residual.hpp"

namespace scarp::detail {

/// The term's residual, if it moves points onto the surface; otherwise null.
inline const TlsResidual* moves_points(const Term& term) {
  return dynamic_cast<const TlsResidual*>(term.nonlinear.get());
}

/// The minimum of an objective with such a term.
class TlsSurface : public BasisSurface {
 public:
  TlsSurface(Objective objective, std::size_t term, std::vector<double> u);

  /// With nominal points, and outliers judged by their distance in standard deviations.
  Residuals residuals(const Points& points) const override;
  /// From the inverse of the objective's Gauss-Newton Hessian, so a regularizer counts as prior knowledge.
  Points uncertainty() const override;
  /// Chi-square, and warnings of a fit that should not be trusted.
  Notes notes() const;

 private:
  /// The points that have a weight, less the degrees of freedom that the fit has used.
  double degrees_of_freedom() const;
  const Term& fidelity() const { return objective_.terms()[term_]; }
  const Points& fitted_points() const { return moves_points(fidelity())->points(); }

  Objective objective_;
  std::size_t term_;
  std::vector<double> u_;
};

}  // namespace scarp::detail
