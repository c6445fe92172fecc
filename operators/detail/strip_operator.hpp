#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "scarp/framework/linear_operator.hpp"
#include "scarp/framework/penalty.hpp"
#include "scarp/operators/detail/separable.hpp"
#include "scarp/operators/detail/tested.hpp"

namespace scarp::detail {

/// A run of groups, counted in StripOperator::order().
struct Strip {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// Where some of a strip's groups lie: the strip, and the first of them, counted as in Strip.
struct Place {
  std::size_t strip = 0;
  std::size_t first = 0;
};

/// An operator whose output can be made a strip at a time, where strip j involves only the lattice rows
/// within reach() of row j. A solver can then apply it, shrink and apply the adjoint while the strip is in
/// cache.
class StripOperator : public LinearOperator, public Tested {
 public:
  virtual std::size_t strips() const = 0;
  virtual std::size_t reach() const = 0;
  virtual Strip strip(std::size_t j) const = 0;
  /// The groups in the order in which the strips hold them; empty if that is their own.
  virtual std::span<const std::uint32_t> order() const { return {}; }
  /// A stencil that is at least Kᵀ K, if there is a close one. Multigrid can then precondition the operator.
  virtual std::optional<SeparableSum> gram_bound() const { return std::nullopt; }

  /// These take as many of the strip's groups as they are given.
  virtual void apply_strip(Place at, const double* u, Groups out) const = 0;
  virtual void apply_strip(Place at, const float* u, BasicGroups<float> out) const = 0;
  virtual void add_adjoint_strip(Place at, ConstGroups v, double* out) const = 0;
  virtual void add_adjoint_strip(Place at, BasicGroups<const float> v, float* out) const = 0;

  void apply(std::span<const double> u, std::span<double> out) const final;
  void add_adjoint(std::span<const double> v, std::span<double> out) const final;
};

/// Supplies both precisions from the derived class's templates forward() and backward().
template <class Derived>
class GenericStrips : public StripOperator {
 public:
  void apply_strip(Place at, const double* u, Groups out) const final { self().forward(at, u, out); }
  void apply_strip(Place at, const float* u, BasicGroups<float> out) const final {
    self().forward(at, u, out);
  }
  void add_adjoint_strip(Place at, ConstGroups v, double* out) const final { self().backward(at, v, out); }
  void add_adjoint_strip(Place at, BasicGroups<const float> v, float* out) const final {
    self().backward(at, v, out);
  }

 private:
  const Derived& self() const { return static_cast<const Derived&>(*this); }
};

/// StripOperator::gram_bound(), for any operator.
inline std::optional<SeparableSum> stencil_bound(const LinearOperator& op) {
  const auto* strips = dynamic_cast<const StripOperator*>(&op);
  return strips != nullptr ? strips->gram_bound() : std::nullopt;
}

/// Calls body(begin, end) on runs of strips, in parallel, such that no two runs at once write to one lattice
/// row. The order in which a row is written does not depend on the threads. `work` counts the entries of all.
void for_each_strip_run(std::size_t strips, std::size_t reach, std::size_t work,
                        const std::function<void(std::size_t, std::size_t)>& body);

}  // namespace scarp::detail
