#include <cmath>
#include <memory>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/solvers/kriging/detail/sides.hpp"
#include "scarp/solvers/kriging/kriging.hpp"

namespace scarp {
namespace {

using namespace detail::kriging;

/// The facets, and which of their samples are sound enough to use.
struct Scene {
  Scene(const Survey& survey, double tolerance)
      : facets(find_facets(survey, tolerance)),
        kept(facets.trust.at_least(0.3)),
        weights(picked(survey.points().weights, kept)) {}

  double height(const CloudPatch& patch, double smoothing) const {
    Sides sides(patch, facets, kept);
    const double level = sides.median_level();
    const CloudPatch::Values shares = sides.membership(level);
    CloudPatch::Values noise{};
    for (std::size_t k = 0; k < patch.size; ++k) {
      const double own =
          std::max(smoothing, 1e-7) / weights[patch.index[k]] + 0.1 * (1 - shares[k]) + rim_noise(patch, k);
      noise[k] = shares[k] < 1e-3 ? useless_noise : own / shares[k];
    }
    const Posterior side = krige(patch, noise, {.tilt = 30, .stretch = sides.stretch()});
    // A steep side, extended into a gap, must not run far past the heights that were measured around it.
    const auto [low, high] = std::minmax_element(patch.z.begin(), patch.z.begin() + patch.size);
    const double slack = (*high - *low) / 4;
    return std::clamp(side.variance < useless_noise ? side.plane.height : level, *low - slack, *high + slack);
  }

  Facets facets;
  std::vector<std::size_t> kept;
  std::vector<double> weights;
};

}  // namespace

Fit fit_edges(const Points& points, const EdgeKriging& options) {
  if (!(options.smoothing >= 0) || !std::isfinite(options.smoothing)) {
    throw InputError(fmt::format("smoothing must be zero or more, not {}", options.smoothing));
  }
  const Survey survey(points);
  const auto scene = std::make_shared<const Scene>(survey, options.tolerance);
  return fit_of(points, survey, scene->facets.trust, scene->kept,
                {.patch_size = CloudPatch::capacity,
                 .gap = 3,
                 .smoothing = options.smoothing,
                 .estimator = [scene, options](const CloudPatch& patch) {
                   return scene->height(patch, std::min(options.smoothing, 1e3));
                 }});
}

SelectionRule edge_rule(const Points& points, double tolerance) {
  const Survey survey(points);
  const auto scene = std::make_shared<const Scene>(survey, tolerance);
  const auto cloud = std::make_shared<const Cloud>(survey.points().subset(scene->kept));
  // Each point's place in the survey.
  const auto places = std::make_shared<std::vector<std::size_t>>(points.size(), survey.size());
  for (std::size_t i = 0; i < survey.size(); ++i) (*places)[survey.origins()[i]] = i;
  return [scene, places, cloud, scale = survey.heights().scale](Window& window) {
    const CloudPatch patch = cloud->around(window.x(), window.y(), CloudPatch::capacity);
    Sides sides(patch, scene->facets, scene->kept);
    const CloudPatch::Values shares = sides.membership(sides.median_level());
    const std::span<double> trust = window.trust();
    for (std::size_t j = 0; j < window.size(); ++j) {
      if (window.indices()[j] >= places->size())
        throw InputError("edge_rule was made for other points than are fitted");
      trust[j] = 0;
      for (std::size_t k = 0; k < patch.size; ++k) {
        if (scene->kept[patch.index[k]] == (*places)[window.indices()[j]]) trust[j] = shares[k];
      }
    }
    // The surface grows from the nearest samples over those of a wider window that agree with its plane.
    const double reach = 2 * scale * scene->facets.tolerance;
    for (int round = 0; round < 2 && *std::max_element(trust.begin(), trust.end()) > 0; ++round) {
      const std::span<const double> residuals = window.residuals(1);
      for (std::size_t j = 0; j < window.size(); ++j)
        trust[j] = bell(0.5 * std::pow(residuals[j] / reach, 2));
    }
  };
}

}  // namespace scarp
