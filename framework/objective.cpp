#include "scarp/framework/objective.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "scarp/framework/errors.hpp"

namespace scarp {
namespace {

void validate(const Term& term) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds) throw InputError(fmt::format("the term {} needs {}", term.name, what));
  };
  const auto& [space, op, offset, weights] = term.residual;
  require(op && term.penalty, "an operator and a penalty");
  require(term.weight >= 0 && std::isfinite(term.weight), "a finite weight of zero or more");
  require(op->columns() > 0 && op->columns() % space.size() == 0,
          fmt::format("an operator on the space's {} coefficients, not on {}", space.size(), op->columns()));
  require(!offset || offset->size() == op->rows(), "one offset for each row of its operator");
  require(!weights || weights->size() == op->groups(), "one weight for each group of its operator");
  require(!weights || std::all_of(weights->begin(), weights->end(),
                                  [](double w) { return w >= 0 && std::isfinite(w); }),
          "finite weights of zero or more");
  require(!term.nonlinear || term.nonlinear->rows() == op->rows(), "as many nonlinear rows as linear ones");
}

}  // namespace

SharedValues share(std::vector<double> values) {
  return std::make_shared<const std::vector<double>>(std::move(values));
}

std::vector<double> Term::residuals(std::span<const double> u) const {
  std::vector<double> r = (*residual.op)(u.first(std::min(u.size(), residual.op->columns())));
  if (nonlinear) {
    std::vector<std::size_t> support;
    std::vector<double> values;
    for (std::size_t i = 0; i < r.size(); ++i) {
      nonlinear->support(i, support);
      values.clear();
      for (const std::size_t k : support) values.push_back(u[k]);
      r[i] = nonlinear->evaluate(i, values, {});
    }
  } else if (residual.offset) {
    std::transform(r.begin(), r.end(), residual.offset->begin(), r.begin(), std::minus());
  }
  return r;
}

double Term::value(std::span<const double> u) const {
  const std::vector<double> r = residuals(u);
  const std::size_t groups = residual.op->groups();
  const SharedValues weights = residual.weights ? residual.weights : share(std::vector(groups, 1.0));
  return weight * penalty->value({r.data(), groups, residual.op->components()}, *weights);
}

Objective::Objective(Term term) : terms_{std::move(term)} { validate(terms_.front()); }

Objective::Objective(Residual residual, PenaltyPointer penalty, std::string name)
    : Objective(
          Term{.name = std::move(name), .residual = std::move(residual), .penalty = std::move(penalty)}) {}

std::size_t Objective::unknowns() const {
  std::size_t most = 0;
  for (const Term& term : terms_) most = std::max(most, term.residual.op->columns());
  return most;
}

double Objective::value(std::span<const double> u) const {
  double sum = 0;
  for (const Term& term : terms_) sum += term.value(u);
  return sum;
}

Objective Objective::transformed(const std::function<void(Term&)>& change) const {
  Objective changed = *this;
  for (Term& term : changed.terms_) {
    change(term);
    validate(term);
  }
  return changed;
}

Objective Objective::named(const std::string& name) const {
  return transformed([&](Term& term) { term.name = name; });
}

Objective& Objective::operator+=(const Objective& other) {
  if (space() != other.space()) {
    throw InputError(fmt::format("the terms {} and {} are on different grids or bases", terms_.front().name,
                                 other.terms_.front().name));
  }
  const std::vector<Term> added = other.terms_;  // `other` may be this objective
  terms_.insert(terms_.end(), added.begin(), added.end());
  return *this;
}

Objective operator+(Objective left, const Objective& right) { return left += right; }

Objective operator*(double weight, const Objective& objective) {
  return objective.transformed([weight](Term& term) { term.weight *= weight; });
}

}  // namespace scarp
