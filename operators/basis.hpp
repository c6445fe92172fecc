#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "scarp/framework/space.hpp"
#include "scarp/framework/surface.hpp"

namespace scarp {

/// The basis functions whose piece covers one site, with their values and their slopes per unit length there.
struct Footprint {
  static constexpr std::size_t capacity = 16;

  std::size_t count = 0;
  std::array<std::size_t, capacity> index;
  std::array<double, capacity> value;
  std::array<double, capacity> slope_x;
  std::array<double, capacity> slope_y;
};

/// A site outside the region is moved to its edge. A curve ignores y. On `trn`, the first function is the
/// centre's.
Footprint footprint(const Space& space, double x, double y);

/// s = Σ u_k φ_k. It is NaN outside the grid's region.
class BasisSurface : public Surface {
 public:
  /// Coefficients past the space's own, such as tgv's vector field, are dropped.
  BasisSurface(const Space& space, std::vector<double> coefficients);

  const Space& space() const { return space_; }
  const std::vector<double>& coefficients() const { return coefficients_; }

  Estimate at(Sites sites) const override;
  Estimate on(const Grid& grid) const override;
  std::optional<Mesh> mesh() const override;

 private:
  Space space_;
  std::vector<double> coefficients_;
};

}  // namespace scarp
