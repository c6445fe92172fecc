#include "scarp/experiments/scenes/detail/heights.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "scarp/framework/random.hpp"

namespace scarp::detail {
namespace {

using Vector = std::array<double, 3>;
constexpr double miss = std::numeric_limits<double>::infinity();

double square(double value) { return value * value; }

/// The t at which t · ray enters and leaves a box.
std::array<double, 2> through_box(const Vector& ray, const Vector& low, const Vector& high) {
  double enters = -miss;
  double leaves = miss;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double a = low[axis] / ray[axis];
    const double b = high[axis] / ray[axis];
    enters = std::max(enters, std::min(a, b));
    leaves = std::min(leaves, std::max(a, b));
  }
  return {enters, leaves};
}

double hit_box(const Vector& ray, const Vector& low, const Vector& high) {
  const auto [enters, leaves] = through_box(ray, low, high);
  return enters > 0 && enters <= leaves ? enters : miss;
}

/// With the vertical parts of the ray and the centre at 0, this is an upright cylinder.
double hit_ball(const Vector& ray, const Vector& centre, double radius) {
  const double a = square(ray[0]) + square(ray[1]) + square(ray[2]);
  const double b = ray[0] * centre[0] + ray[1] * centre[1] + ray[2] * centre[2];
  const double c = square(centre[0]) + square(centre[1]) + square(centre[2]) - square(radius);
  return b * b >= a * c ? (b - std::sqrt(b * b - a * c)) / a : miss;
}

/// The upper half of an ellipsoid of height 1, and 0 outside it.
double dome(double x, double y, double cx, double cy, double rx, double ry) {
  return std::sqrt(std::max(0.0, 1 - square((x - cx) / rx) - square((y - cy) / ry)));
}

double bump(double x, double y, double cx, double cy, double rx, double ry) {
  return std::exp(-square((x - cx) / rx) - square((y - cy) / ry));
}

double face(double x, double y) {
  const double side = std::abs(x - 0.5);
  const double nose = 9 * bump(side, y, 0, 0.6, 0.022, y > 0.6 ? 0.07 : 0.018);
  const double eyes =
      2.5 * bump(side, y, 0.07, 0.675, 0.022, 0.011) - 5 * bump(side, y, 0.065, 0.68, 0.04, 0.028);
  const double brows = 2 * bump(side, y, 0.07, 0.72, 0.055, 0.014);
  const double lips = 3 * bump(side, y, 0, 0.525, 0.05, 0.022) - 3 * bump(side, y, 0, 0.525, 0.055, 0.006);
  const double chin = 4 * bump(side, y, 0, 0.455, 0.045, 0.028);
  const double hair = y > 0.79 - 3.5 * square(side) ? 3 + 0.9 * std::sin(110 * x) * std::sin(110 * y) : 0;
  return nose + eyes + brows + lips + chin + hair;
}

/// Gradient noise with one feature per unit.
double smooth_noise(double x, double y, std::uint64_t octave) {
  const auto fade = [](double t) { return t * t * t * (10 + t * (6 * t - 15)); };
  double sum = 0;
  for (const double i : {std::floor(x), std::floor(x) + 1}) {
    for (const double j : {std::floor(y), std::floor(y) + 1}) {
      const double angle = Random(octave, std::llround(i * 4096 + j)).uniform(0, 2 * std::numbers::pi);
      const double ramp = std::cos(angle) * (x - i) + std::sin(angle) * (y - j);
      sum += fade(1 - std::abs(x - i)) * fade(1 - std::abs(y - j)) * ramp;
    }
  }
  return sum;
}

}  // namespace

double room_range(double x, double y) {
  // Metres from a camera that is turned a little to the right and looks a little down.
  const double across = 1.1 * (x - 0.5);
  const Vector ray = {across + 0.21, 1.1 * (y - 0.5) - 0.17, 1 - 0.21 * across};
  const double depth = std::min({
      through_box(ray, {-2.2, -1.5, -1}, {2.6, 1.6, 6})[1],
      hit_box(ray, {-0.5, -0.8, 2.9}, {1.1, -0.68, 3.9}),
      hit_box(ray, {-0.45, -1.5, 2.95}, {-0.3, -0.8, 3.1}),
      hit_box(ray, {0.9, -1.5, 2.95}, {1.05, -0.8, 3.1}),
      hit_ball(ray, {0.25, -0.33, 3.4}, 0.35),
      hit_box(ray, {1.7, -1.5, 3.6}, {2.6, 0.5, 4.6}),
      hit_ball({ray[0], 0, ray[2]}, {-0.95, 0, 4.6}, 0.3),
  });
  return 36 * depth;
}

double statue_relief(double x, double y) {
  const double head = dome(x, y, 0.5, 0.66, 0.18, 0.25);
  if (head > 0) return 26 + 22 * head + face(x, y);
  if (y < 0.1) return std::abs(x - 0.5) < 0.3 && y > 0.03 ? 44 : 0;
  const double neck = y < 0.6 ? dome(x, 0, 0.5, 0, 0.09, 1) : 0;
  const double chest = dome(x, y, 0.5, 0.1, 0.42, 0.25);
  const double folds = 1.2 * std::sin(60 * (y - 1.6 * square(x - 0.5)));
  return std::max(neck > 0 ? 18 + 12 * neck : 0, chest > 0 ? 12 + (26 + folds) * chest : 0);
}

double terrain_height(double x, double y) {
  double height = 0;
  for (std::uint64_t octave = 0; octave < 5; ++octave) {
    const double frequency = 2.3 * std::pow(2.03, octave);
    height += std::pow(0.4, octave) * smooth_noise(frequency * x + 0.37, frequency * y + 0.61, octave);
  }
  const double fault = 0.25 + 0.5 * x + 0.05 * std::sin(9 * x);
  return 1.5 * height + (y > fault ? 0.2 + 0.3 * x : 0);
}

double network_height(double x, double y) {
  // Vertices lie at whole and at half coordinates.
  const auto vertex = [](double vx, double vy) {
    return Random(7, std::llround(32 * vy + 2 * vx)).uniform(0, 2);
  };
  const double cx = std::clamp(std::floor(x), 0.0, 3.0) + 0.5;
  const double cy = std::clamp(std::floor(y), 0.0, 3.0) + 0.5;
  // Along the cell's diagonals, each triangle is a quadrant.
  const double p = (x - cx) + (y - cy);
  const double q = (x - cx) - (y - cy);
  const double half_p = std::copysign(0.5, p);
  const double half_q = std::copysign(0.5, q);
  return (1 - std::abs(p) - std::abs(q)) * vertex(cx, cy) + std::abs(p) * vertex(cx + half_p, cy + half_p) +
         std::abs(q) * vertex(cx + half_q, cy - half_q);
}

}  // namespace scarp::detail
