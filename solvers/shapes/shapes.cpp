#include "scarp/solvers/shapes/shapes.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <string>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/framework/statistics.hpp"
#include "scarp/solvers/shapes/detail/hypersphere.hpp"

namespace scarp {
namespace {

using detail::dot;
using detail::Hypersphere;
using detail::times;
using detail::Triple;

Triple position(const Points& points, std::size_t i) {
  return {points.x[i], points.is_curve() ? 0 : points.y[i], points.z[i]};
}

Triple minus(const Triple& a, const Triple& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

Triple unit(const Triple& v) {
  const double length = std::hypot(v[0], v[1], v[2]);
  return {v[0] / length, v[1] / length, v[2] / length};
}

Triple cross(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

std::vector<std::size_t> axes_of(const Points& points) {
  return points.is_curve() ? std::vector<std::size_t>{0, 2} : std::vector<std::size_t>{0, 1, 2};
}

Covariance restricted(const Covariance& c, ErrorsIn errors_in, bool is_curve) {
  if (errors_in == ErrorsIn::x) return {.xx = c.xx};
  if (errors_in == ErrorsIn::y) return {.yy = c.yy};
  if (errors_in == ErrorsIn::z) return {.zz = c.zz};
  return is_curve ? Covariance{.xx = c.xx, .zz = c.zz, .xz = c.xz} : c;
}

/// A shape fitted in the frame (p − origin) / size. Only a flat stays one under unequal sizes.
class FramedFit {
 public:
  FramedFit(const Points& points, const ShapeOptions& options, std::string name, bool is_round)
      : points_(points), options_(options), name_(std::move(name)) {
    points.validate();
    if (options.errors_in == ErrorsIn::y && points.is_curve())
      throw InputError("a line's points have x and z, but no y");
    detail::ShapeProblem problem{is_round, points.is_curve()};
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

  /// Fills in all that `result` has as a ShapeFit, given its distances.
  void summarize(ShapeFit& result) const {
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

  Triple in_frame(const Triple& p) const {
    return {(p[0] - origin[0]) / size[0], (p[1] - origin[1]) / size[1], (p[2] - origin[2]) / size[2]};
  }

  Measured measured(double value, const Hypersphere& gradient) const {
    return {value, std::sqrt(fit.variance(gradient))};
  }

  /// For a flat, the distance is (b·p + c) times this.
  double flat_scale() const {
    return std::copysign(
        1 / std::hypot(fit.shape[1] / size[0], fit.shape[2] / size[1], fit.shape[3] / size[2]), fit.shape[3]);
  }

  Triple flat_normal() const {
    const double scale = flat_scale();
    return {scale * fit.shape[1] / size[0], scale * fit.shape[2] / size[1], scale * fit.shape[3] / size[2]};
  }

  Triple origin{};
  Triple size{};
  detail::HypersphereFit fit;

 private:
  /// From quantiles, so that a far outlier does not squeeze the rest into a speck.
  void choose_frame(detail::ShapeProblem& problem) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      std::vector<double> values;
      for (const std::size_t i : used_) values.push_back(position(points_, i)[axis]);
      origin[axis] = median(values);
      for (double& value : values) value = std::abs(value - origin[axis]);
      for (const double share : {0.5, 1.0}) {
        if (size[axis] > 0) break;
        const double spread = quantile(values, share);
        if (spread > 1e-13 * std::abs(origin[axis])) size[axis] = spread;
      }
    }
    const double largest = *std::max_element(size.begin(), size.end());
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (problem.is_round || size[axis] <= 1e-14 * largest) size[axis] = largest > 0 ? largest : 1;
      problem.rounding = std::max({problem.rounding, 1e-13, 1e-15 * std::abs(origin[axis]) / size[axis]});
    }
  }

  void fill(detail::ShapeProblem& problem) const {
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

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const Points& points_;
  ShapeOptions options_;
  std::string name_;
  std::vector<std::size_t> used_;
  std::size_t parameters_ = 0;
};

/// One number is reported as a number, and several as a list.
void report_as(const std::string& name, const std::vector<Measured>& numbers, Report& report) {
  std::vector<double> values;
  std::vector<double> errors;
  for (const Measured& number : numbers) {
    values.push_back(number.value);
    errors.push_back(number.error);
  }
  report.notes.details[name] = numbers.size() == 1 ? Detail(values[0]) : Detail(values);
  report.notes.details[name + "_error"] = numbers.size() == 1 ? Detail(errors[0]) : Detail(errors);
}

FlatFit fit_flat(const Points& points, const ShapeOptions& options, const std::string& name) {
  const FramedFit frame(points, options, name, false);
  const Hypersphere& shape = frame.fit.shape;
  const Triple normal = frame.flat_normal();
  const double offset = frame.flat_scale() * shape[4];
  FlatFit result;
  for (std::size_t i = 0; i < points.size(); ++i) {
    result.distances.push_back(dot(normal, minus(position(points, i), frame.origin)) + offset);
  }
  frame.summarize(result);

  // In the frame, z = −(b_x x + b_y y + c) / b_z.
  const bool vertical = std::abs(shape[3]) < 1e-14;
  const double rise = vertical ? std::nan("") : -frame.size[2] / shape[3];
  for (const std::size_t axis : axes_of(points)) {
    result.point.push_back(frame.origin[axis] - offset * normal[axis]);
    result.normal.push_back(normal[axis]);
    if (axis == 2) break;
    Hypersphere gradient{};
    gradient[axis + 1] = rise / frame.size[axis];
    const double slope = gradient[axis + 1] * shape[axis + 1];
    gradient[3] = -slope / shape[3];
    result.slope.push_back(frame.measured(slope, gradient));
  }
  const Triple zero = frame.in_frame({});
  const double height = rise * (shape[1] * zero[0] + shape[2] * zero[1] + shape[4]);
  result.intercept =
      frame.measured(frame.origin[2] + height, {0, rise * zero[0], rise * zero[1], -height / shape[3], rise});

  report_as("slope", result.slope, result.report);
  report_as("intercept", {result.intercept}, result.report);
  result.report.notes.details["point"] = result.point;
  result.report.notes.details["normal"] = result.normal;
  if (vertical)
    result.report.notes.warnings.push_back(
        fmt::format("the {} is vertical, so it has no slope or intercept", name));
  return result;
}

/// The centre is −b / 2a. This is its coordinate along a direction, measured from the frame's origin.
Measured center_along(const FramedFit& frame, const Triple& direction) {
  const Hypersphere& shape = frame.fit.shape;
  const double per_b = -frame.size[0] / (2 * shape[0]);
  const double value = per_b * dot(direction, {shape[1], shape[2], shape[3]});
  return frame.measured(
      value, {-value / shape[0], per_b * direction[0], per_b * direction[1], per_b * direction[2], 0});
}

RoundFit describe_round(const Points& points, const FramedFit& frame) {
  RoundFit result;
  Triple center{};
  for (const std::size_t axis : axes_of(points)) {
    Triple direction{};
    direction[axis] = 1;
    const Measured along = center_along(frame, direction);
    center[axis] = along.value;
    result.center.push_back({frame.origin[axis] + along.value, along.error});
  }
  const double radius = frame.size[0] / (2 * frame.fit.shape[0]);
  result.radius = frame.measured(radius, {-radius / frame.fit.shape[0]});
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Triple spoke = minus(minus(position(points, i), frame.origin), center);
    result.distances.push_back(std::sqrt(dot(spoke, spoke)) - radius);
  }
  frame.summarize(result);
  report_as("center", result.center, result.report);
  report_as("radius", {result.radius}, result.report);
  return result;
}

RoundFit fit_circle_in_space(const Points& points, const ShapeOptions& options) {
  // The plane takes no covariances, since those of a planar measurement may allow no error across it.
  const Points bare{points.x, points.y, points.z, points.weights};
  const FramedFit plane(bare, options, "circle", false);
  const Triple normal = plane.flat_normal();
  const Triple first = unit(cross(normal, std::abs(normal[0]) < 0.6 ? Triple{1, 0, 0} : Triple{0, 1, 0}));
  const Triple second = cross(normal, first);
  Points projected{.weights = points.weights};
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Triple p = minus(position(points, i), plane.origin);
    projected.x.push_back(dot(p, first));
    projected.z.push_back(dot(p, second));
  }
  for (const Covariance& c : points.covariances) {
    projected.covariances.push_back({.xx = std::abs(dot(first, times(c, first))),
                                     .zz = std::abs(dot(second, times(c, second))),
                                     .xz = dot(first, times(c, second))});
  }
  const FramedFit circle(projected, options, "circle", true);
  RoundFit result = describe_round(projected, circle);

  Triple center{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    center[axis] = plane.origin[axis] + result.center[0].value * first[axis] +
                   result.center[1].value * second[axis] -
                   plane.flat_scale() * plane.fit.shape[4] * normal[axis];
  }
  const Triple place = plane.in_frame(center);
  const double across =
      plane.flat_scale() * std::sqrt(plane.fit.variance({0, place[0], place[1], place[2], 1}));
  result.center.clear();
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double within = center_along(circle, {first[axis], 0, second[axis]}).error;
    result.center.push_back({center[axis], std::hypot(within, across * normal[axis])});
  }
  result.normal.assign(normal.begin(), normal.end());
  report_as("center", result.center, result.report);
  result.report.notes.details["normal"] = result.normal;
  result.report.converged &= plane.fit.converged;
  return result;
}

void require_three_coordinates(const Points& points, std::string_view name, std::string_view instead) {
  if (points.is_curve())
    throw InputError(fmt::format("a {} needs three coordinates; with two, fit a {}", name, instead));
}

void require_errors_in_all(const ShapeOptions& options) {
  if (options.errors_in != ErrorsIn::all)
    throw InputError("only a line or a plane can have errors in one coordinate alone");
}

}  // namespace

FlatFit fit_line(const Points& points, const ShapeOptions& options) {
  if (!points.is_curve())
    throw InputError("a line needs two coordinates; choose them with --columns, or fit a plane");
  return fit_flat(points, options, "line");
}

FlatFit fit_plane(const Points& points, const ShapeOptions& options) {
  require_three_coordinates(points, "plane", "line");
  return fit_flat(points, options, "plane");
}

RoundFit fit_circle(const Points& points, const ShapeOptions& options) {
  require_errors_in_all(options);
  points.validate();
  if (!points.is_curve()) return fit_circle_in_space(points, options);
  return describe_round(points, FramedFit(points, options, "circle", true));
}

RoundFit fit_sphere(const Points& points, const ShapeOptions& options) {
  require_three_coordinates(points, "sphere", "circle");
  require_errors_in_all(options);
  return describe_round(points, FramedFit(points, options, "sphere", true));
}

}  // namespace scarp
