#include "scarp/solvers/shapes/detail/framed_fit.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/statistics.hpp"

namespace scarp::detail {
namespace {

Covariance restricted(const Covariance& c, ErrorsIn errors_in, bool is_curve) {
  if (errors_in == ErrorsIn::x) return {.xx = c.xx};
  if (errors_in == ErrorsIn::y) return {.yy = c.yy};
  if (errors_in == ErrorsIn::z) return {.zz = c.zz};
  return is_curve ? Covariance{.xx = c.xx, .zz = c.zz, .xz = c.xz} : c;
}

}  // namespace

FramedFit::FramedFit(const Points& points, const ShapeOptions& options, std::string name, bool is_round)
    : points_(points), options_(options), name_(std::move(name)) {
  points.validate();
  if (options.errors_in == ErrorsIn::y && points.is_curve())
    throw InputError("a line's points have x and z, but no y");
  ShapeProblem problem{is_round, points.is_curve()};
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (points.weight(i) > 0) used_.push_back(i);
  }
  parameters_ = problem.parameters();
  if (used_.size() < parameters_) {
    throw UndeterminedError(
        fmt::format("a {} needs {} points, but there are {}", name_, parameters_, used_.size()));
  }
  choose_frame(problem);
  fill(problem);
  fit = fit_hypersphere(problem, options);
  if (!fit.determined || (is_round && fit.shape[0] < 10 * problem.rounding)) {
    throw UndeterminedError(fmt::format("these points determine no {}: they {}{}", name_,
                                        parameters_ == 2   ? "coincide"
                                        : parameters_ == 3 ? "lie on one line"
                                                           : "lie in one plane",
                                        options.errors_in == ErrorsIn::all && points.covariances.empty()
                                            ? ""
                                            : ", or have no errors across it"));
  }
}

void FramedFit::summarize(ShapeFit& result) const {
  result.outlier.assign(points_.size(), false);
  double chi_square = 0;
  std::vector<double> kept;
  for (std::size_t k = 0; k < used_.size(); ++k) {
    result.outlier[used_[k]] = std::abs(fit.residuals[k]) > fit.cutoff;
    if (result.outlier[used_[k]] && options_.loss != ShapeLoss::l2) continue;
    chi_square += fit.residuals[k] * fit.residuals[k];
    kept.push_back(result.distances[used_[k]]);
  }
  const std::array losses{"l2", "l1", "robust"};
  result.report = {
      .method = name_,
      .solver = "gauss-newton",
      .objective = fit.objective,
      .iterations = fit.iterations,
      .converged = fit.converged,
      .seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(),
      .points_used = used_.size(),
      .points_skipped = points_.size() - used_.size()};
  auto& details = result.report.notes.details;
  details["loss"] = std::string(losses.at(static_cast<std::size_t>(options_.loss)));
  details["outliers"] =
      static_cast<std::size_t>(std::count(result.outlier.begin(), result.outlier.end(), true));
  double squares = 0;
  for (const double distance : kept) squares += distance * distance;
  details["rms_distance"] = std::sqrt(squares / static_cast<double>(kept.size()));
  details["peak_to_valley"] = quantile(kept, 1) - quantile(kept, 0);
  if (kept.size() <= parameters_) {
    result.report.notes.warnings.push_back(
        fmt::format("the {} passes through all its points, so their scatter is unknown", name_));
  } else if (!points_.covariances.empty()) {
    details["reduced_chi_square"] = chi_square / static_cast<double>(kept.size() - parameters_);
  }
}

Triple FramedFit::in_frame(const Triple& p) const {
  return {(p[0] - origin[0]) / size[0], (p[1] - origin[1]) / size[1], (p[2] - origin[2]) / size[2]};
}

Measured FramedFit::measured(double value, const Hypersphere& gradient) const {
  return {value, std::sqrt(fit.variance(gradient))};
}

double FramedFit::flat_scale() const {
  return std::copysign(1 / std::hypot(fit.shape[1] / size[0], fit.shape[2] / size[1], fit.shape[3] / size[2]),
                       fit.shape[3]);
}

Triple FramedFit::flat_normal() const {
  const double scale = flat_scale();
  return {scale * fit.shape[1] / size[0], scale * fit.shape[2] / size[1], scale * fit.shape[3] / size[2]};
}

// Least squares follows the farthest point. The other losses must not let it squeeze the rest into a speck.
void FramedFit::choose_frame(ShapeProblem& problem) {
  const double share_of_farthest = std::array{1.0, 1e-4, 0.0}.at(static_cast<std::size_t>(options_.loss));
  double bulk = 0;
  double reach = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    for (const std::size_t i : used_) values.push_back(position(points_, i)[axis]);
    origin[axis] = median(values);
    for (double& value : values) value = std::abs(value - origin[axis]);
    const double rounding = 1e-13 * std::abs(origin[axis]);
    const double farthest = quantile(values, 1);
    const double typical = median(values) > rounding ? median(values) : 0;
    if (farthest > rounding)
      size[axis] = typical > 0 ? std::max(typical, share_of_farthest * farthest) : farthest;
    bulk = std::max(bulk, typical);
    reach = std::max(reach, farthest);
  }
  if (options_.loss != ShapeLoss::robust && bulk > 0 && reach > 1e10 * bulk) {
    throw InputError(
        fmt::format("a point lies {:.3g} away, so far that the others would be lost in rounding; use --loss "
                    "robust, or leave it out with --nodata",
                    reach));
  }
  const double largest = *std::max_element(size.begin(), size.end());
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (problem.is_round || size[axis] <= 1e-14 * largest) size[axis] = largest > 0 ? largest : 1;
    problem.rounding = std::max({problem.rounding, 1e-13, 1e-15 * std::abs(origin[axis]) / size[axis]});
  }
}

void FramedFit::fill(ShapeProblem& problem) const {
  problem.covariances_are_known = !points_.covariances.empty();
  const auto [sx, sy, sz] = size;
  bool any_error = false;
  for (const std::size_t i : used_) {
    problem.points.push_back(in_frame(position(points_, i)));
    problem.weights.push_back(points_.weight(i));
    if (i != used_.front() && points_.covariances.size() <= 1) continue;
    const Covariance c =
        restricted(problem.covariances_are_known ? points_.covariance(i) : Covariance{1, 1, 1},
                   options_.errors_in, points_.is_curve());
    any_error |= c != Covariance{};
    problem.covariances.push_back({c.xx / (sx * sx), c.yy / (sy * sy), c.zz / (sz * sz), c.xy / (sx * sy),
                                   c.xz / (sx * sz), c.yz / (sy * sz)});
  }
  if (!any_error) throw InputError("every standard deviation is zero, so no point may move onto the shape");
}

}  // namespace scarp::detail
