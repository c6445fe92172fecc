#include "scarp/solvers/tls/detail/tls_surface.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/statistics.hpp"
#include "scarp/solvers/detail/smooth_term.hpp"
#include "scarp/solvers/tls/detail/selected_inverse.hpp"

namespace scarp::detail {
namespace {

/// Calls use(row, residual) for each row of the term's least-squares model at u.
template <class Use>
void for_each_row(const Term& term, const std::vector<double>& u, Use use) {
  SmoothTerm smooth(term, 1);
  for (std::size_t index = 0; index < smooth.pieces(); ++index) {
    const auto& piece = smooth.linearize(index, [&](std::size_t k) { return u[k]; });
    for (std::size_t c = 0; c < piece.rows.size(); ++c) use(piece.rows[c], piece.residuals[c]);
  }
}

/// The rows that give the surface's heights at its nodes.
std::vector<SparseRow> node_rows(const Space& space, const Points& nodes) {
  std::vector<SparseRow> rows(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (space.basis() == Basis::cubic) {
      const Footprint covering = footprint(space, nodes.x[i], nodes.is_curve() ? 0 : nodes.y[i]);
      for (std::size_t k = 0; k < covering.count; ++k) rows[i].add(covering.index[k], covering.value[k]);
    } else {
      rows[i].add(i, 1);
    }
  }
  return rows;
}

std::size_t count_weighted(const Points& points) {
  return points.size() -
         static_cast<std::size_t>(std::count(points.weights.begin(), points.weights.end(), 0.0));
}

}  // namespace

TlsSurface::TlsSurface(Objective objective, std::size_t term, std::vector<double> u)
    : BasisSurface(objective.space(), u), objective_(std::move(objective)), term_(term), u_(std::move(u)) {}

Residuals TlsSurface::residuals(const Points& points) const {
  Residuals result = BasisSurface::residuals(points);
  const std::vector<std::size_t> inside = within_reach(space().grid(), points);
  const std::vector missing(points.size(), std::numeric_limits<double>::quiet_NaN());
  result.nominal = {missing, points.is_curve() ? std::vector<double>() : missing, missing};
  if (inside.empty()) return result;

  const Points asked = points.subset(inside);
  const Points& own = fitted_points();
  const bool same = asked.x == own.x && asked.y == own.y && asked.z == own.z;
  const Term term =
      same ? fidelity() : tls_term(std::make_shared<TlsResidual>(space(), asked, false), {}).terms()[0];
  const std::vector<double> distances = term.residuals(u_);
  const bool known = !asked.covariances.empty();
  const double cutoff = 3.5 * std::max(robust_deviation(distances), known ? 1.0 : 0.0);
  for (std::size_t k = 0; k < inside.size(); ++k) {
    const std::size_t i = inside[k];
    const auto [x, y, z] = moves_points(term)->nominal(k, u_);
    result.nominal.x[i] = x;
    if (!points.is_curve()) result.nominal.y[i] = y;
    result.nominal.z[i] = z;
    if (std::isnan(result.fitted[i])) {
      result.fitted[i] = moves_points(term)->height(k, u_);
      result.residual[i] = points.z[i] - result.fitted[i];
    }
    // Without covariances, the vertical rule keeps rounding from counting as an error.
    result.outlier[i] = std::abs(distances[k]) > cutoff && (known || result.outlier[i]);
  }
  return result;
}

Points TlsSurface::uncertainty() const {
  for (const Term& term : objective_.terms()) {
    if (term.penalty->smoothness() != Penalty::Smoothness::none && term.reweighting.rounds == 0) continue;
    throw InputError(fmt::format(
        "standard deviations need smooth terms, such as spline or huber-tv, and {} is not one", term.name));
  }
  SymmetricMatrix hessian(u_.size());
  const auto add_square = [&](const SparseRow& row, double factor) {
    for (std::size_t a = 0; a < row.columns.size(); ++a) {
      for (std::size_t b = 0; b < row.columns.size(); ++b) {
        hessian.add(row.columns[a], row.columns[b], factor * row.values[a] * row.values[b]);
      }
    }
  };
  for (const Term& term : objective_.terms()) {
    for_each_row(term, u_, [&](const SparseRow& row, double /*residual*/) { add_square(row, 1); });
  }
  Points nodes = space().basis() == Basis::trn ? mesh()->vertices : space().grid().nodes();
  const std::vector<SparseRow> rows = node_rows(space(), nodes);
  for (const SparseRow& row : rows) add_square(row, 0);
  const SelectedInverse inverse(hessian);

  double unit_variance = fidelity().weight;
  if (fitted_points().covariances.empty()) {
    // The scatter gives the scale. The leverages add up to the degrees of freedom that the fit has used.
    double squares = 0;
    auto spare = static_cast<double>(count_weighted(fitted_points()));
    for_each_row(fidelity(), u_, [&](const SparseRow& row, double residual) {
      squares += residual * residual;
      spare -= inverse.quadratic_form(row);
    });
    if (spare < 0.5)
      throw InputError("the surface passes through every point, so their scatter is unknown; give --sigma");
    unit_variance = squares / spare;
  }
  for (std::size_t i = 0; i < nodes.size(); ++i)
    nodes.z[i] = std::sqrt(unit_variance * inverse.quadratic_form(rows[i]));
  return nodes;
}

Notes TlsSurface::notes() const {
  const TlsResidual& residual = *moves_points(fidelity());
  const Points& points = residual.points();
  const std::vector<double> distances = fidelity().residuals(u_);
  double chi_square = 0;
  std::size_t strays = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    chi_square += points.weight(i) * distances[i] * distances[i];
    if (residual.strays(i, u_)) ++strays;
  }
  Notes notes{.details = {{"chi_square", chi_square}, {"points_astray", strays}}};
  if (residual.wants_reassignment()) notes.details["points_reassigned"] = residual.moved();
  if (const std::size_t count = count_weighted(points); count > space().size()) {
    notes.details["reduced_chi_square"] = chi_square / static_cast<double>(count - space().size());
  }
  if (points.covariances.empty()) {
    notes.warnings.emplace_back(
        "no standard deviations were given, so tls takes those of all coordinates as equal; if they are not, "
        "or the "
        "units differ, give --sigma");
  }
  // A steep enough plane passes near any point, so a piece with few points can lower the sum by tipping up.
  const auto [low, high] = std::minmax_element(points.z.begin(), points.z.end());
  const double margin = 2 * (*high - *low);
  const std::vector<double> heights =
      space().basis() == Basis::trn ? coefficients() : on(space().grid()).heights;
  const auto wild =
      std::count_if(heights.begin(), heights.end(), [margin, bottom = *low, top = *high](double height) {
        return margin > 0 && (height < bottom - margin || height > top + margin);
      });
  if (wild > 0) {
    notes.warnings.push_back(
        fmt::format("{} heights lie far outside the range of the points; add or strengthen a regularizer, as "
                    "in '+ 0.1*spline', "
                    "or use a coarser --grid",
                    wild));
  }
  return notes;
}

}  // namespace scarp::detail
