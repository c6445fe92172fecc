#pragma once

// The true heights of those scenes that take more than a line. All but the network are on the unit square.

namespace scarp::detail {

/// The distance from a camera, 0 to 255, of a room with a table, a ball, a box and a pillar.
double room_range(double x, double y);
/// The relief, 0 to about 60, of a bust before a wall.
double statue_relief(double x, double y);
/// Fractal hills of about ±1, crossed by a fault.
double terrain_height(double x, double y);
/// 4 x 4 unit cells of four triangles each, with heights drawn once from [0, 2].
double network_height(double x, double y);

}  // namespace scarp::detail
