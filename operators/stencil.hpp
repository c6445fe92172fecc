#pragma once

#include <cstddef>
#include <initializer_list>
#include <vector>

#include "scarp/framework/objective.hpp"

namespace scarp {

/// What a stencil does where it hangs over the lattice's edge.
enum class Boundary {
  /// Its output is zero there.
  vanish,
  /// It sees the lattice reflected: u₋₁ = u₀, u₋₂ = u₁.
  mirror,
  /// The same for stencils with an even number of taps along both axes, whose outputs lie between the nodes.
  /// There is one more along each axis, and those on the mirror are scaled by √½, which keeps a frame tight.
  mirror_between
};

/// The weights of a small neighbourhood, applied at every node. Of n taps along an axis, number (n − 1)/2,
/// rounded down, is on the node: {1, −2, 1} is centred, and {−1, 1} is a forward difference.
///
/// A regularizer is stencils and a penalty; the adjoint, the matrix and the multigrid come from the stencils:
///
///     const Stencil laplace{{0, 1, 0}, {1, -4, 1}, {0, 1, 0}};
///     return l1(filtered(space, {laplace}, Boundary::mirror));
class Stencil {
 public:
  using Taps = std::vector<double>;

  /// Rows of equal length, the lowest y first. Throws InputError otherwise, or for a tap that is not finite.
  Stencil(std::initializer_list<Taps> rows);
  explicit Stencil(const std::vector<Taps>& rows);
  /// The outer product of two filters, which runs faster than the same weights written out.
  static Stencil separable(Taps along_x, Taps along_y);

  /// The same weights, on another field of unknowns than the surface, which is field 0. See tgv().
  Stencil on_field(std::size_t field) const;

  friend Stencil operator+(Stencil left, const Stencil& right);
  friend Stencil operator*(double factor, Stencil stencil);
  friend Stencil operator-(Stencil left, const Stencil& right) { return std::move(left) + -1 * right; }
  friend Residual filtered(const Space& space, const std::vector<Stencil>& stencils, Boundary boundary);

 private:
  struct Part {
    Taps x;
    Taps y;
    std::size_t field = 0;
  };

  Stencil() = default;

  std::vector<Part> parts_;
};

/// The stencils applied to the space's coefficients: one group for each node, one component for each stencil.
/// A curve is treated as a surface that is constant in y, and a stencil that is then zero is left out.
/// Throws InputError on `trn`, which has no lattice.
Residual filtered(const Space& space, const std::vector<Stencil>& stencils,
                  Boundary boundary = Boundary::vanish);

}  // namespace scarp
