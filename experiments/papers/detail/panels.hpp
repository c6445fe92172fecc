#pragma once

#include <string>
#include <vector>

#include "scarp/experiments/plot/figure.hpp"

namespace scarp::detail {

Panel surface_panel(const std::string& title, const Grid& grid, std::vector<double> heights, View view);
/// A map of heights − truth.
Panel error_panel(const std::string& title, const Grid& grid, std::vector<double> heights,
                  const std::vector<double>& truth);
/// A map in µm of heights on a grid in mm.
Panel micrometre_map(const std::string& title, const Grid& grid, std::vector<double> heights);

}  // namespace scarp::detail
