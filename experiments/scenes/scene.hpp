#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "scarp/experiments/scenes/corruption.hpp"
#include "scarp/framework/grid.hpp"

namespace scarp {

/// A generated curve or surface whose truth is known everywhere. Copy one and change its grid or its
/// corruption, or fill in your own:
///
///     const Scene& cake = find_scene("wedding-cake");
///     const Fit result = fit(cake.draw().points, "l2 + tv", {.grid = cake.grid});
///     const Scores scores = score(result.surface->on(cake.grid).heights, cake.truth().z);
struct Scene {
  std::string name;
  /// One line for `scarp list`.
  std::string summary;
  /// The nodes that are sampled, and at which a fit is scored.
  Grid grid;
  /// The true height. A curve ignores y.
  std::function<double(double x, double y)> height;
  /// How it is measured by default.
  Corruption corruption;

  /// The true points at the grid's nodes, or at other sites.
  Points truth() const;
  Points truth(Sites sites) const;

  Draw draw(std::uint64_t seed = 0) const { return draw(corruption, seed); }
  Draw draw(const Corruption& other, std::uint64_t seed) const;
};

/// scarp's own; docs/gallery.md shows them.
const std::vector<Scene>& builtin_scenes();
/// Throws InputError with the nearest known name.
const Scene& find_scene(std::string_view name);

}  // namespace scarp
