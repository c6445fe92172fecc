#include "scarp/operators/denoiser.hpp"

#include <algorithm>

#include "scarp/framework/errors.hpp"

namespace scarp {
namespace {

/// Not a stencil, so that a solver hands the penalty all of its output at once.
class Identity final : public LinearOperator {
 public:
  explicit Identity(std::size_t size) : size_(size) {}

  std::size_t columns() const override { return size_; }
  std::size_t groups() const override { return size_; }
  void apply(std::span<const double> u, std::span<double> out) const override {
    std::copy(u.begin(), u.end(), out.begin());
  }
  void add_adjoint(std::span<const double> v, std::span<double> out) const override {
    std::transform(v.begin(), v.end(), out.begin(), out.begin(), std::plus());
  }
  bool has_rows() const override { return true; }
  void row(std::size_t index, SparseRow& entries) const override {
    entries.clear();
    entries.add(index, 1);
  }

 private:
  std::size_t size_;
};

class DenoiserPenalty final : public Penalty {
 public:
  explicit DenoiserPenalty(Denoise denoise) : denoise_(std::move(denoise)) {}

  double value(ConstGroups /*r*/, std::span<const double> /*weights*/) const override { return 0; }
  void prox(Groups v, std::span<const double> /*steps*/) const override { denoise_(v[0]); }
  std::optional<double> fixed_step() const override { return 1; }

 private:
  Denoise denoise_;
};

}  // namespace

Objective denoiser(const Space& space, Denoise denoise) {
  if (!denoise) throw InputError("a denoiser needs a function");
  return {{space, std::make_shared<Identity>(space.size())},
          std::make_shared<DenoiserPenalty>(std::move(denoise)),
          "denoiser"};
}

}  // namespace scarp
