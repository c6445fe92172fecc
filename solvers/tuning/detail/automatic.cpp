#include "scarp/solvers/tuning/detail/automatic.hpp"

#include <algorithm>

#include "scarp/solvers/detail/explicit_fit.hpp"
#include "scarp/solvers/fit.hpp"
#include "scarp/solvers/tuning/detail/blend.hpp"

namespace scarp::detail {
namespace {

/// A candidate that scores this many times the best, at typical values, will not catch up when tuned.
constexpr double hopeless = 1.25;
/// Beyond these smoothings, kriging interpolates, or averages all that its windows hold.
constexpr double interpolating = 0.02;
constexpr double averaging = 3;
/// Objectives are tried only while the trials' grids have at most this many nodes in all.
constexpr std::size_t most_nodes = 400'000;
constexpr std::size_t few_points = 500;
/// From here on, a second pass over the points has to earn its time.
constexpr std::size_t many_points = 200'000;

class Contest {
 public:
  Contest(const Points& points, const Trials& trials) : points_(points), trials_(trials) {}

  const std::vector<Choice>& candidates() const { return candidates_; }
  const Choice& best() const {
    return *std::min_element(candidates_.begin(), candidates_.end(), [](const Choice& a, const Choice& b) {
      return a.outcome.score < b.outcome.score;
    });
  }

  /// Tunes a candidate, and keeps it if its fits converged.
  void enter(std::string_view method) {
    Choice choice = tuned(method);
    if (choice.outcome.converged) candidates_.push_back(std::move(choice));
  }
  bool has_a_chance(std::string_view method) const {
    return tuned(method).outcome.score < hopeless * best().outcome.score;
  }

 private:
  Choice tuned(std::string_view method) const {
    return tune(with_estimates(parse_formula(method), points_, builtin_catalogue()), points_, trials_,
                builtin_catalogue());
  }

  const Points& points_;
  const Trials& trials_;
  std::vector<Choice> candidates_;
};

bool objectives_are_affordable(const Trials& trials) {
  if (!trials.options().solver.empty() || trials.options().basis == Basis::trn) return false;
  std::size_t nodes = 0;
  for (const Trials::Trial& trial : trials.all()) {
    if (!trial.grid) return false;
    nodes += trial.grid->size();
  }
  return nodes <= most_nodes;
}

Choice choose(const Points& points, const Trials& trials) {
  Contest contest(points, trials);
  contest.enter("kriging");
  if (trials.all().empty()) return contest.best();
  const double smoothing = contest.best().formula.calls.front().arguments.number("smoothing");
  const bool cheap = points.size() < few_points || points.is_curve();
  if (cheap || smoothing < interpolating) contest.enter("kriging(power=3)");
  if (contest.has_a_chance("edge(tolerance=1, smoothing=1)")) contest.enter("edge");
  // An objective smooths over any distance, where a local method has only its nearest samples.
  if (smoothing > averaging && objectives_are_affordable(trials)) {
    contest.enter("minimize(huber + spline)");
    contest.enter("minimize(huber + hessian)");
  }

  Choice blend = blend_choices(contest.candidates(), {}, trials);
  if (points.size() > many_points && blend.outcome.score > 0.97 * contest.best().outcome.score) {
    std::vector<double> weights;
    for (const Choice& candidate : contest.candidates())
      weights.push_back(&candidate == &contest.best() ? 1 : 0);
    blend = blend_choices(contest.candidates(), weights, trials);
  }
  // The ends of the candidates' ranges are where other candidates take over.
  blend.notes.warnings.clear();
  blend.notes.merge(trials.notes());
  return blend;
}

}  // namespace

Fit fit_automatically(const Points& points, const FitOptions& options) {
  const Choice choice = choose(points, Trials(points, options));
  Fit result = fit_explicit(points, choice.formula, options, builtin_catalogue());
  result.report.notes.merge(choice.notes);
  return result;
}

}  // namespace scarp::detail
