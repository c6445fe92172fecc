#include "scarp/solvers/shapes/shapes.hpp"

#include <cmath>
#include <string>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/solvers/shapes/detail/framed_fit.hpp"

namespace scarp {
namespace {

using detail::dot;
using detail::FramedFit;
using detail::Hypersphere;
using detail::position;
using detail::times;
using detail::Triple;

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
  if (result.radius.error > radius / 5) {
    result.report.notes.warnings.emplace_back(
        "the points curve too little for their scatter, so the centre and the radius are less certain than "
        "their standard errors say");
  }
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
