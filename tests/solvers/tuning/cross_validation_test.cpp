#include "scarp/solvers/tuning/cross_validation.hpp"

#include <algorithm>
#include <atomic>

#include <doctest/doctest.h>

#include "samples.hpp"
#include "scarp/operators/regularizers.hpp"
#include "scarp/solvers/fit.hpp"
#include "support/checks.hpp"

namespace scarp::test {
namespace {

class Level : public Surface {
 public:
  explicit Level(double height) : height_(height) {}
  Estimate at(Sites sites) const override { return {std::vector<double>(sites.size(), height_)}; }

 private:
  double height_;
};

/// With `level(height=)`, a constant whose best value is the heights' median.
Catalogue with_level(SearchRange range,
                     const std::function<void(const Points&, const FitOptions&)>& spy = {}) {
  Catalogue catalogue = builtin_catalogue();
  catalogue.add({.name = "level",
                 .kind = Catalogue::Kind::method,
                 .parameters = {{.name = "height", .search = [range](const Points&) { return range; }}},
                 .make_method = [spy](const Call& call, const Catalogue&) -> Method {
                   return [spy, height = call.arguments.number("height")](const Points& points,
                                                                          const FitOptions& options) {
                     if (spy) spy(points, options);
                     return Fit{std::make_shared<Level>(height)};
                   };
                 }});
  return catalogue;
}

template <class Value>
Value detail_of(const Fit& fit, const std::string& key) {
  return std::get<Value>(fit.report.notes.details.at(key));
}

double forty(double, double) { return 40; }

}  // namespace

TEST_CASE("folds hold out every point once, and depend on the seed") {
  const Points points = sampled(hills, {103});
  const std::vector<Fold> folds = make_folds(points);
  REQUIRE(folds.size() == 5);
  std::vector<int> times(points.size());
  for (const Fold& fold : folds) {
    CHECK(fold.held_out.size() >= 20);
    CHECK(fold.training.size() + fold.held_out.size() == points.size());
    for (const std::size_t i : fold.held_out) {
      ++times[i];
      CHECK(!std::binary_search(fold.training.begin(), fold.training.end(), i));
    }
  }
  CHECK(times == std::vector(points.size(), 1));
  CHECK(make_folds(points)[0].held_out == folds[0].held_out);
  CHECK(make_folds(points, {.seed = 1})[0].held_out != folds[0].held_out);
  CHECK(mentions(refusal([&] { make_folds(points, {.count = 1}); }), "2 folds"));
  CHECK(mentions(refusal([&] { make_folds(points, {.block_size = 5}); }), "one block"));
}

TEST_CASE("tracks are held out in blocks, and even samples point by point") {
  Points points = sampled(hills, {4000});
  CHECK(suited_block_size(points) == 0);
  CHECK(suited_block_size(unit_square().nodes()) == 0);
  for (double& y : points.y) y = std::round(10 * y) / 10;
  // Places between lines 0.1 apart are a median 0.025 from the nearest.
  CHECK(relative_error(suited_block_size(points), 0.1) < 0.15);
  const Fold fold = make_folds(points).front();
  const Points training = points.subset(fold.training);
  const auto isolated = std::count_if(fold.held_out.begin(), fold.held_out.end(), [&](std::size_t i) {
    for (std::size_t j = 0; j < training.size(); ++j) {
      if (training.y[j] == points.y[i] && std::abs(training.x[j] - points.x[i]) < 0.015) return false;
    }
    return true;
  });
  CHECK(2 * static_cast<std::size_t>(isolated) > fold.held_out.size());
}

TEST_CASE("the score is a weighted mean of errors that level off") {
  Points points{.x = {0, 1, 2}, .z = {0, 50, 100}, .weights = {2, 1, 1}};
  CHECK(relative_error(held_out_score(points, std::vector{1.0, 52.0, 96.0}), 2) < 1e-12);
  CHECK(relative_error(held_out_score(points, std::vector{0.0, 246.0, std::nan("")}), (147 + 196) / 4.0) <
        1e-12);
  CHECK(mentions(refusal([&] { held_out_score(points, std::vector{1.0}); }), "1 predictions"));
}

TEST_CASE("cross_validate predicts each point from the others") {
  const Points points{.x = {0, 1, 3, 7}, .z = {10, 20, 30, 40}};
  const Method nearest = make_method(parse_formula("nearest"));
  CHECK(cross_validate(nearest, points, make_folds(points)).predictions ==
        std::vector<double>{20, 10, 20, 30});
  CHECK(mentions(refusal([&] {
                   cross_validate(nearest, points, std::vector<Fold>{{{0}, {9}}});
                 }),
                 "below 4"));
}

TEST_CASE("a user's parameter is found despite outliers, inside an operand too") {
  Points points = sampled(forty, {300, 4});
  for (std::size_t i = 0; i < 30; ++i) points.z[i] = i % 3 == 0 ? -500 : 900;
  std::vector<double> fractions;
  const FitOptions options{
      .progress = [&](const Progress& progress) { fractions.push_back(progress.fraction); }};
  const Fit result = fit(points, "minimize(level)", options, with_level({1, 300}));
  const auto chosen = detail_of<double>(result, "tuning.level.height.chosen");
  CHECK(relative_error(chosen, 40) < 0.2);
  CHECK(parse_formula(result.report.method).calls[0].operands[0].calls[0].arguments.number("height") ==
        chosen);
  CHECK(detail_of<std::vector<double>>(result, "tuning.level.height.scores").size() == fractions.size());
  CHECK(std::is_sorted(fractions.begin(), fractions.end()));
  CHECK(result.report.notes.warnings.empty());
}

TEST_CASE("a choice at the end of the range, a guess and a bad range are reported") {
  const Points points = sampled(forty, {100, 10});
  const Fit result = fit(points, "level", {}, with_level({1, 30, true}));
  CHECK(result.report.method == "level(height=30)");
  CHECK(mentions(result.report.notes.warnings.at(0), "highest height"));
  CHECK(mentions(fit(sampled(forty, {3}), "level", {}, with_level({1, 30})).report.notes.warnings.at(0),
                 "too few"));
  CHECK(mentions(refusal([&] { fit(points, "level", {}, with_level({0, 1})); }), "level(height=VALUE)"));
}

TEST_CASE("a large input is tuned in windows with the grid's own cells") {
  const Points points = sampled(forty, {100'000, 1});
  const Grid grid = unit_square(501);
  std::atomic<int> whole = 0;
  std::atomic<int> odd = 0;
  const auto spy = [&](const Points& seen, const FitOptions& options) {
    whole += seen.size() > 3000 ? 1 : 0;
    odd += relative_error(options.grid->x.spacing(), grid.x.spacing()) > 1e-9 ||
                   !options.grid->contains(seen.x[0], seen.y[0])
               ? 1
               : 0;
  };
  fit(points, "level", {.grid = grid}, with_level({10, 100}, spy));
  CHECK(whole == 1);
  CHECK(odd == 0);
}

TEST_CASE("a chosen weight is within 10% in error of the best in hindsight") {
  const FitOptions options{.grid = unit_square()};
  for (const std::string method : {"l2 + spline", "l1 + hessian", "l1 + tv"}) {
    CAPTURE(method);
    const Points points = sampled(hills, {800, 0.1, method.starts_with("l1") ? 0.1 : 0});
    const Fit tuned = fit(points, method, options);
    Formula formula = parse_formula(tuned.report.method);
    double best = 1;
    for (int step = -4; step <= 6; ++step) {
      formula.calls[1].weight = std::pow(2.0, step);
      best = std::min(best, mean_error(make_method(formula)(points, options), hills));
    }
    CHECK(mean_error(tuned, hills) < 1.1 * best);
  }
}

TEST_CASE("a trial is solved loosely, but less so where it predicts across gaps") {
  Points points = sampled(hills, {2000});
  for (double& y : points.y) y = std::round(10 * y) / 10;
  std::atomic<int> in_gaps = 0;
  const Catalogue spying = with_level(
      {0.1, 10}, [&](const Points&, const FitOptions& options) { in_gaps += options.trial_in_gaps ? 1 : 0; });
  fit(sampled(hills, {2000}), "level", {}, spying);
  CHECK(in_gaps == 0);
  fit(points, "level", {}, spying);
  CHECK(in_gaps > 0);
  const auto residual = [&](bool gaps) {
    return detail_of<double>(fit(points, "l1 + 0.1*hessian", {.trial = true, .trial_in_gaps = gaps}),
                             "residual");
  };
  CHECK(residual(true) <= 1e-3);
  CHECK(residual(false) > 1e-3);
}

TEST_CASE("a weight's search depends on neither the term's scale nor the heights' unit") {
  Catalogue catalogue = builtin_catalogue();
  catalogue.add_regularizer("stiff", "", [](const Space& space) { return 1e12 * tv(space); });
  Points points = sampled(cliff, {300, 0.1});
  const FitOptions options{.grid = unit_square(17)};
  const auto plain = detail_of<double>(fit(points, "l2 + tv", options), "tuning.tv.weight.chosen");
  for (double& z : points.z) z *= 1e-9;
  CHECK(relative_error(
            detail_of<double>(fit(points, "l2 + stiff", options, catalogue), "tuning.stiff.weight.chosen"),
            1e-21 * plain) < 0.02);
}

TEST_CASE("the report's method repeats the fit exactly") {
  const Points points = sampled(hills, {150, 0.1, 0.05});
  const FitOptions options{.grid = unit_square(12)};
  for (const char* method :
       {"huber + tv + spline; basis=cubic", "l1 + reweighted(hessian)", "mls + minimize(l1 + tv) + kriging",
        "minimize(nearest + mls)", "auto; tol=0.01"}) {
    CAPTURE(method);
    const Fit first = fit(points, method, options);
    const Fit second = fit(points, first.report.method, options);
    CHECK(second.report.method == first.report.method);
    CHECK(!second.report.notes.details.contains("tuning.score"));
    CHECK(max_difference(first.surface->on(*options.grid).heights,
                         second.surface->on(*options.grid).heights) == 0);
  }
}

TEST_CASE("a blend is the weighted mean of its parts") {
  const Points points = sampled(forty, {200, 1});
  const Catalogue catalogue = with_level({1, 100});
  const auto height = [&](const char* method) {
    return fit(points, method, {}, catalogue).surface->at(points.sites()).heights[0];
  };
  CHECK(height("3*level(height=8) + 1*level(height=16)") == 10);
  CHECK(relative_error(height("level(height=0) + level(height=100) + level(height=500)"), 40) < 0.01);
  CHECK(mentions(refusal([&] { height("0.5*nearest + level"); }), "every method a weight, or none"));
  CHECK(mentions(refusal([&] { height("0*nearest + 0*level"); }), "positive weight"));
  CHECK(mentions(refusal([&] { height("2*nearest"); }), "no effect"));
}

}  // namespace scarp::test
