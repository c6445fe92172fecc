#pragma once

#include <vector>

#include "scarp/solvers/kriging/detail/cloud_surface.hpp"
#include "scarp/solvers/kriging/detail/regression.hpp"

namespace scarp::detail::kriging {

/// The plane of the surface on which one sample lies, with slopes per unit of the data's length.
struct Facet {
  double height = 0;
  double slope_x = 0;
  double slope_y = 0;

  /// Its height at the centre of a patch in which the sample is number k.
  double at_centre(const CloudPatch& patch, std::size_t k) const {
    return height - patch.unit * (slope_x * patch.u[k] + slope_y * patch.v[k]);
  }
};

/// A surface with steps, as its samples see it.
struct Facets {
  /// The standard deviation of a sample about a facet right beside it.
  double tolerance = 0;
  std::vector<Facet> planes;
  Trust trust;
  /// The directions across the steps near each sample.
  std::vector<SlopeMoments> steps;

  /// For each sample k of a patch, 1 / (2 σ²), where σ grows from the tolerance with the distance.
  CloudPatch::Values strictness(const CloudPatch& patch) const;
};

/// Alternates between fitting each sample's facet to the neighbours that agree with it, and trusting a sample
/// as far as its neighbours' facets predict it. The tolerance is in units of Survey::scatter.
Facets find_facets(const Survey& survey, double tolerance);

}  // namespace scarp::detail::kriging
