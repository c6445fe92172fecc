#include <algorithm>
#include <chrono>
#include <cmath>

#include <fmt/core.h>

#include "scarp/experiments/papers/detail/moving_fit_items.hpp"
#include "scarp/framework/parallel.hpp"

namespace scarp::detail {
namespace {

double least_seconds(const Formula& formula, const Draw& draw, int repeats) {
  const Method method = make_method(formula);
  double least = INFINITY;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    method(draw.points, {}).surface->at(draw.truth.sites());
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

}  // namespace

void explain_terms(Reproduction& out) {
  out.text(
      "Gaussian noise of standard deviations σx and σz is added to the true points; estimates are taken at "
      "the "
      "true sites; and s = Σ |estimate − truth|. The MTLS family runs in scarp's default, centred form. As "
      "published, MTLS weighs squared errors by the kernel's square, which narrows its window. '" +
      control + "', mls(power=2), is a control that the paper lacks: least squares with those same weights.");
}

Table comparison_table(const StudyResults& results, const std::string& caption, const Published& published,
                       const std::string& metric) {
  const Study& study = results.study;
  Table table{.caption = fmt::format("{}; mean of {} run{}", caption, study.seeds.size(),
                                     study.seeds.size() == 1 ? "" : "s"),
              .columns = {"setting"}};
  for (const StudyCorruption& corruption : study.corruptions) table.rows.push_back({corruption.label});
  for (std::size_t m = 0; m < study.methods.size(); ++m) {
    const bool is_published = m < 3 && !published.empty();
    table.columns.push_back(study.methods[m].label);
    if (is_published) table.columns.push_back(study.methods[m].label + " published");
    for (std::size_t c = 0; c < table.rows.size(); ++c) {
      const MeanInterval ours = results.mean({0, c, m}, metric);
      table.rows[c].emplace_back(ours.mean, ours.margin).digits = 5;
      if (is_published) table.rows[c].emplace_back(published.at(c)[m]).digits = metric == "radius" ? 6 : 4;
    }
  }
  return table;
}

Evidence agrees_with(const StudyResults& results, const Published& published, double tolerance) {
  double worst = 0;
  for (std::size_t c = 0; c < published.size(); ++c) {
    for (std::size_t m = 0; m < 3; ++m) {
      const double difference = std::abs(results.mean({0, c, m}, "sum").mean / published[c][m] - 1);
      if (!(difference <= worst)) worst = difference;
    }
  }
  return {worst <= tolerance, fmt::format("the largest difference among the {} numbers is {:.2f}%",
                                          3 * published.size(), 100 * worst)};
}

void test_the_control(Reproduction& out, const StudyResults& results) {
  const std::vector<double> ratio = ratios(means(results, "MTLS", "sum"), means(results, control, "sum"));
  out.claim("MTLS gains on MLS by allowing for errors in x: at some noise it beats the control by 1% or more",
            {*std::min_element(ratio.begin(), ratio.end()) <= 0.99,
             fmt::format("its s is {} times the control's, and {} times that of MLS", span_of(ratio, 4),
                         span_of(ratios(means(results, "MTLS", "sum"), means(results, "MLS", "sum"))))});
}

std::vector<double> time_cases(Reproduction& out, const std::string& stem, const std::string& caption,
                               const Study& study, std::vector<TimedCase> cases) {
  const int repeats = out.options().quick ? 2 : 5;
  if (out.options().quick) cases.resize(4);
  Table table{.caption = fmt::format("{}; seconds, the least of {} runs on {} thread{}", caption, repeats,
                                     thread_count(), thread_count() == 1 ? "" : "s"),
              .columns = {"points", "radius"},
              .notes = {"The published times are MATLAB's, on the authors' machine."}};
  for (std::size_t m = 0; m < 3; ++m) {
    table.columns.insert(table.columns.end(),
                         {study.methods[m].label, study.methods[m].label + " published"});
  }
  std::vector<double> seconds_per_point;
  for (const TimedCase& timed : cases) {
    Scene scene = study.data[0].scene.value();
    scene.grid = Grid::over(scene.grid.region(), timed.nodes, scene.grid.is_curve() ? 1 : timed.nodes);
    const Draw draw = scene.draw();
    const auto count = static_cast<double>(draw.points.size());
    std::vector<Cell>& row = table.rows.emplace_back(std::vector<Cell>{count, timed.radius});
    for (std::size_t m = 0; m < 3; ++m) {
      Formula formula = parse_formula(study.methods[m].formula);
      formula.calls[0].arguments.set("radius", timed.radius);
      const double seconds = least_seconds(formula, draw, repeats);
      row.emplace_back(seconds).digits = 2;
      row.emplace_back(timed.published[m]);
      if (m == 2) seconds_per_point.push_back(seconds / count);
    }
  }
  out.table(stem, table);
  return seconds_per_point;
}

void test_time_follows_window(Reproduction& out, const std::string& method,
                              const std::vector<double>& fixed_window,
                              const std::vector<double>& growing_window) {
  const double with_points = fixed_window.back() / fixed_window.front();
  const double with_window = growing_window.back() / growing_window.front();
  out.claim(method + "'s time per point depends more on the samples in a window than on the number of points",
            {with_window > with_points,
             fmt::format("it grows {:.1f} times with the window, and {:.1f} times with the points",
                         with_window, with_points)});
}

}  // namespace scarp::detail
