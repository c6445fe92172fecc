#include "scarp/experiments/papers/detail/panels.hpp"

#include <algorithm>
#include <functional>

namespace scarp::detail {

Panel surface_panel(const std::string& title, const Grid& grid, std::vector<double> heights, View view) {
  return {.title = title,
          .x = {"x"},
          .y = {"y"},
          .z = {"z"},
          .surface = Raster{grid, std::move(heights)},
          .view = view};
}

Panel error_panel(const std::string& title, const Grid& grid, std::vector<double> heights,
                  const std::vector<double>& truth) {
  std::transform(heights.begin(), heights.end(), truth.begin(), heights.begin(), std::minus());
  Panel panel = surface_panel(title, grid, std::move(heights), View::signed_map);
  panel.z.label = "estimate − truth";
  return panel;
}

Panel micrometre_map(const std::string& title, const Grid& grid, std::vector<double> heights) {
  for (double& height : heights) height *= 1000;
  const Region region{1000 * grid.x.first, 1000 * grid.x.last, 1000 * grid.y.first, 1000 * grid.y.last};
  Panel panel =
      surface_panel(title, Grid::over(region, grid.x.nodes, grid.y.nodes), std::move(heights), View::shaded);
  panel.z.label = "z (µm)";
  panel.x.label = "x (µm)";
  panel.y.label = "y (µm)";
  return panel;
}

}  // namespace scarp::detail
