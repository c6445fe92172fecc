#include "scarp/operators/sampling.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"
#include "scarp/operators/basis.hpp"
#include "scarp/operators/detail/lattice_sampling.hpp"
#include "scarp/operators/sparse_operator.hpp"

namespace scarp {
namespace {

OperatorPointer sparse_sampling(const Space& space, Sites sites) {
  auto op = std::make_shared<SparseOperator>(space.size());
  SparseRow row;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const Footprint covering = footprint(space, sites.x[i], sites.y[i]);
    row.clear();
    for (std::size_t k = 0; k < covering.count; ++k) row.add(covering.index[k], covering.value[k]);
    op->append(row);
  }
  return op;
}

class Composition : public LinearOperator {
 public:
  Composition(OperatorPointer outer, OperatorPointer inner)
      : outer_(std::move(outer)), inner_(std::move(inner)) {}

  std::size_t columns() const override { return inner_->columns(); }
  std::size_t groups() const override { return outer_->groups(); }
  std::size_t components() const override { return outer_->components(); }
  void apply(std::span<const double> u, std::span<double> out) const override {
    outer_->apply((*inner_)(u), out);
  }
  void add_adjoint(std::span<const double> v, std::span<double> out) const override {
    inner_->add_adjoint(outer_->adjoint(v), out);
  }
  bool has_rows() const override { return outer_->has_rows() && inner_->has_rows(); }

  void row(std::size_t index, SparseRow& entries) const override {
    SparseRow mix;
    SparseRow part;
    outer_->row(index, mix);
    entries.clear();
    for (std::size_t m = 0; m < mix.columns.size(); ++m) {
      inner_->row(mix.columns[m], part);
      for (std::size_t k = 0; k < part.columns.size(); ++k)
        entries.add(part.columns[k], mix.values[m] * part.values[k]);
    }
  }

 private:
  OperatorPointer outer_;
  OperatorPointer inner_;
};

}  // namespace

Residual sample(const Space& space, const Points& points) {
  points.validate();
  if (points.is_curve() != space.is_curve()) {
    throw InputError(points.is_curve() ? "the points are a curve's, but the grid is a surface's"
                                       : "the points are a surface's, but the grid is a curve's");
  }
  const Region bounds = Region::bounding(points.sites());
  if (!space.grid().contains(bounds.x0, bounds.y0) || !space.grid().contains(bounds.x1, bounds.y1)) {
    throw InputError("some points lie outside the grid's region; leave them out, or widen it");
  }
  return {space,
          space.lattice() ? detail::lattice_sampling(space, points.sites())
                          : sparse_sampling(space, points.sites()),
          share(points.z), points.weights.empty() ? nullptr : share(points.weights)};
}

Residual compose(Residual r, OperatorPointer inner) {
  if (!r.op || !inner) throw InputError("compose needs two operators");
  if (inner->rows() != r.op->columns()) {
    throw InputError(fmt::format("the inner operator gives {} numbers, but the outer one needs {}",
                                 inner->rows(), r.op->columns()));
  }
  r.op = std::make_shared<Composition>(std::move(r.op), std::move(inner));
  return r;
}

}  // namespace scarp
