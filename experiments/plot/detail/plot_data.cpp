#include "scarp/experiments/plot/detail/plot_data.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "scarp/experiments/detail/text.hpp"

namespace scarp::detail {
namespace {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

std::string exact(double value) { return std::isfinite(value) ? fmt::format("{}", value) : "NaN"; }

/// Every `stride`-th node of an axis from `first` on.
struct Slice {
  std::size_t first = 0;
  std::size_t stride = 1;
  Axis axis;
};

Slice slice(const Axis& axis, const Ruler& ruler, std::size_t most) {
  const double end = axis.nodes - 1.0;
  const auto first = static_cast<std::size_t>(
      std::clamp(std::round((ruler.low - axis.first) / axis.spacing()), 0.0, end - 1));
  const auto last = static_cast<std::size_t>(
      std::clamp(std::round((ruler.high - axis.first) / axis.spacing()), first + 1.0, end));
  const std::size_t stride = (last - first + most - 1) / most;
  const std::size_t steps = (last - first) / stride;
  return {first, stride, {axis.at(first), axis.at(first + steps * stride), steps + 1}};
}

Raster in_view(const Panel& panel, const Rulers& rulers) {
  const Raster& whole = *panel.surface;
  const std::size_t most = panel.view == View::perspective ? 130 : 1000;
  const Slice x = slice(whole.grid.x, rulers.x, most);
  const Slice y = slice(whole.grid.y, rulers.y, most);
  Raster part{{x.axis, y.axis}};
  for (std::size_t j = 0; j < y.axis.nodes; ++j) {
    for (std::size_t i = 0; i < x.axis.nodes; ++i) {
      part.heights.push_back(
          whole.heights[(y.first + j * y.stride) * whole.grid.x.nodes + x.first + i * x.stride]);
    }
  }
  return part;
}

/// From −255 (black) to 255 (white), with level ground at 0, so that it keeps the colour bar's colours.
/// The scale's whole range of heights is lit as if it were 0.4 of the view's width.
Raster shading(const Raster& surface, double height_range) {
  const std::size_t nx = surface.grid.x.nodes;
  const std::size_t ny = surface.grid.y.nodes;
  const double relief = 0.4 * std::max(nx, ny) / height_range;
  const auto slope = [&](std::size_t before, std::size_t after, std::size_t stride) {
    return relief * (surface.heights[after] - surface.heights[before]) * stride / (after - before);
  };
  const double level = std::sqrt(0.5);
  Raster result = surface;
  for (std::size_t k = 0; k < nx * ny; ++k) {
    const double dx = slope(k % nx == 0 ? k : k - 1, k % nx + 1 == nx ? k : k + 1, 1);
    const double dy = slope(k < nx ? k : k - nx, k + nx >= nx * ny ? k : k + nx, nx);
    const double light = (0.5 * dx - 0.5 * dy + level) / std::sqrt(1 + dx * dx + dy * dy) - level;
    result.heights[k] =
        std::isfinite(light + surface.heights[k]) ? std::round(std::max(light, -0.9) * 190) : 0;
  }
  return result;
}

}  // namespace

std::string PlotData::start_block(std::string_view comment) {
  text_ += fmt::format("{}# block {}: {}\n", blocks_ == 0 ? "" : "\n\n", blocks_, printable(comment));
  return fmt::format("index {}", blocks_++);
}

std::string PlotData::add_series(const Series& series) {
  std::string block = start_block("x, y, z, margin of " + (series.label.empty() ? "a series" : series.label));
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    text_ += fmt::format("{} {} {} {}\n", exact(series.x[i]), exact(series.y[i]),
                         exact(series.z.empty() ? missing : series.z[i]),
                         exact(series.margin.empty() ? missing : series.margin[i]));
  }
  return block;
}

std::string PlotData::add_matrix(const Raster& raster, std::string_view comment) {
  const std::string block = start_block(comment);
  const Grid& grid = raster.grid;
  for (std::size_t k = 0; k < grid.size(); ++k) {
    text_ += std::isfinite(raster.heights[k]) ? fmt::format("{:.6g}", raster.heights[k]) : "NaN";
    text_ += (k + 1) % grid.x.nodes == 0 ? '\n' : ' ';
  }
  return fmt::format("{} matrix using ({} + $1*{}):({} + $2*{})", block, grid.x.first, grid.x.spacing(),
                     grid.y.first, grid.y.spacing());
}

std::string PlotData::add_heights(const Panel& panel, const Rulers& rulers) {
  // gnuplot keeps a matrix in single precision, which would flatten small relief on a large height.
  const double base = rulers.z.low > rulers.z.high / 2 || rulers.z.high < rulers.z.low / 2 ? rulers.z.low : 0;
  Raster part = in_view(panel, rulers);
  for (double& height : part.heights) {
    // Beyond its z range, a perspective view would have holes.
    if (panel.view == View::perspective) height = std::clamp(height, rulers.z.low, rulers.z.high);
    height -= base;
  }
  return add_matrix(part, fmt::format("heights less {}, lowest y first", base)) +
         fmt::format(":({} + $3)", base);
}

std::string PlotData::add_shading(const Panel& panel, const Rulers& rulers) {
  const Raster layer = shading(in_view(panel, rulers), rulers.z.high - rulers.z.low);
  return add_matrix(layer, "light and shadow") + ":(tone($3)):(tone($3)):(tone($3)):(abs($3))";
}

}  // namespace scarp::detail
