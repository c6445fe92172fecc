#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "scarp/experiments/papers/detail/moving_fit_items.hpp"
#include "scarp/experiments/papers/detail/public_data.hpp"

namespace scarp::detail {
namespace {

const std::vector<std::string> rivals{"MLS", "MTLS"};

/// The gridded layout's surfaces and errors, then the random layout's.
void layouts(Reproduction& out, const Study& study) {
  const Scene& scene = study.data[0].scene.value();
  Corruption scattered = scene.corruption;
  scattered.sampling = SamplingPattern::scattered;
  Figure sites;
  Figure surfaces{.columns = 4};
  for (const auto& [name, corruption] : {std::pair{"gridded", scene.corruption}, {"random", scattered}}) {
    Draw draw = scene.draw(corruption, 0);
    draw.truth = scene.truth();
    const Estimates estimates(study, std::move(draw));
    const Points& points = estimates.draw.points;
    sites.panels.push_back({.title = name,
                            .x = {"x"},
                            .y = {"y"},
                            .series = {{"samples", points.x, points.y, Mark::dots},
                                       estimates.rings("outliers", estimates.draw.outlier)}});
    for (std::size_t m = 0; m < 3; ++m) {
      surfaces.panels.push_back(surface_panel(fmt::format("{}, {}", estimates.labels[m], name), scene.grid,
                                              estimates.heights[m], View::perspective));
    }
    surfaces.panels.push_back(error_panel(fmt::format("RMTLS, {}", name), scene.grid, estimates.heights[2],
                                          estimates.draw.truth.z));
  }
  sites.panel_width = 4;
  sites.panel_height = 4;
  out.figure("fig5", sites, "Fig. 5: the two layouts of 1,681 samples.");
  out.figure("fig6", surfaces, "Fig. 6: the surfaces from each layout, and the errors of RMTLS.");
}

Figure curve_and_surface_bars(const StudyResults& curve, const StudyResults& surface) {
  return {.panels = {error_bars(curve, "curve"), error_bars(surface, "surface")},
          .columns = 1,
          .panel_width = 8,
          .panel_height = 2.8};
}

/// The rows of both tables, each named for its case.
Table stacked(Table first, const std::string& first_name, const Table& second,
              const std::string& second_name) {
  for (std::vector<Cell>& row : first.rows) row.insert(row.begin(), first_name);
  for (std::vector<Cell> row : second.rows) {
    row.insert(row.begin(), second_name);
    first.rows.push_back(std::move(row));
  }
  first.columns.insert(first.columns.begin(), "case");
  return first;
}

Study simulations(Reproduction& out) {
  out.item(
      "Figs. 1, 4 to 7", Label::our_settings,
      "The curve has 201 points on [0, 10], radius 0.5 and five outliers. The surface has 1,681 points on "
      "[0, 10]², radius 1, σy = σx and seven outliers. Their size was not published; here it is ±0.5.");
  out.figure("fig1", kernel_figure({Kernel::Shape::exponential, 16}), "Fig. 1: the kernel, exp(−16 s²).");
  const StudyResults curve = out.run("rmtls-fig7-curve", 10);
  const StudyResults surface = out.run("rmtls-fig7-surface", 1);
  out.figure("fig4", Estimates(curve.study, equal_noise).curve_figure(),
             "Fig. 4: the curve at σx = σz = 0.001.");
  layouts(out, surface.study);
  out.figure("fig7", curve_and_surface_bars(curve, surface), "Fig. 7: s for each σx, σz.");
  out.table("fig7-curve", comparison_table(curve, "Fig. 7, the curve: s for each σx, σz"));
  out.table("fig7-surface", comparison_table(surface, "Fig. 7, the surface: s for each σx, σz"));
  out.claim("On the curve, RMTLS has the least error", is_lowest(curve, "RMTLS", rivals));
  out.claim("On the surface, RMTLS has the least error", is_lowest(surface, "RMTLS", rivals));
  out.claim("On the curve, MTLS has less error than MLS in spite of the outliers",
            is_lowest(curve, "MTLS", {"MLS"}));
  out.claim("On the surface, MTLS has less error than MLS in spite of the outliers",
            is_lowest(surface, "MTLS", {"MLS"}));
  return surface.study;
}

void measurements(Reproduction& out) {
  out.item(
      "Table 1, Figs. 10, 11", Label::stand_in,
      "A generated cylinder of radius 40.184 mm: 805 points over 14 mm, σx = 0.015 and σz = 0.005 mm, 2% "
      "outliers, and a window of 0.055 of the range. A generated ball of radius 14.402 mm: 56 x 56 points "
      "1.7969 µm apart, with one corner a quarter outliers. Radii are by least squares.");
  const StudyResults cylinder = out.run("rmtls-table1-cylinder", 4);
  const StudyResults ball = out.run("rmtls-table1-ball", 2);
  Table table = stacked(comparison_table(cylinder, "", {{39.932, 40.006, 40.044}}, "radius"), "cylinder",
                        comparison_table(ball, "", {{14.594, 14.631, 14.567}}, "radius"), "ball");
  table.caption = fmt::format("Table 1: the radius through the estimates, in mm; means of {} and {} runs",
                              cylinder.study.seeds.size(), ball.study.seeds.size());
  out.table("table1", table);
  out.figure("fig10", Estimates(cylinder.study).curve_figure(), "Fig. 10: the cylinder, in mm.");
  out.figure(
      "fig11",
      {.panels = Estimates(ball.study).micrometre_maps("measured", ball.study.data[0].scene.value().grid),
       .columns = 2},
      "Fig. 11: the ball as measured, and its three reconstructions.");
  out.claim("RMTLS gives the cylinder's radius best", has_nearest_radius(cylinder, "RMTLS", rivals, 40.184));
  out.claim("RMTLS gives the ball's radius best", has_nearest_radius(ball, "RMTLS", rivals, 14.402));
  if (out.options().data) measure_scanned_spheres(out, ball.study);
}

void many_outliers(Reproduction& out) {
  out.item(
      "Fig. 12", Label::our_settings,
      "The curve with 500 points, and outliers from 0.2 to 0.8 off either way. The figure has five "
      "stretches, each one window wide, with 10, 20, 30, 40 and 48% outliers. The table spreads each share "
      "over the whole curve, so that single windows hold more or fewer. ");
  const StudyResults results = out.run("rmtls-fig12", 4);
  out.figure("fig12", Estimates(results.study, 0, 4).curve_figure(),
             "Fig. 12: one run with the five stretches.");
  out.table("fig12", comparison_table(results, "Fig. 12: s for each layout of outliers"));
  const std::vector<double> robust = means(results, "RMTLS", "sum");
  const double clean = means(results, "MTLS", "sum")[1];
  const auto within = [&](std::size_t first, std::size_t last) {
    std::vector<double> ratio;
    for (std::size_t c = first; c <= last; ++c) ratio.push_back(robust[c] / clean);
    return Evidence{
        *std::max_element(ratio.begin(), ratio.end()) <= 1.3,
        fmt::format("its s is {} times that of MTLS without outliers; we allow 1.3", span_of(ratio))};
  };
  out.claim("RMTLS suppresses 10 to 30% outliers spread over the whole curve", within(2, 4));
  out.claim("RMTLS suppresses the five stretches, of up to 48% outliers", within(0, 0));
}

void runs_of_outliers(Reproduction& out) {
  out.item(
      "Fig. 15", Label::our_settings,
      "The curve with 500 points, three runs of 15 consecutive outliers (a window holds 50 samples), and ten "
      "lone ones.");
  const StudyResults results = out.run("rmtls-fig15", 4);
  const Estimates estimates(results.study, 0, 4);
  const Points& points = estimates.draw.points;
  Figure figure = estimates.curve_figure();
  figure.panels[0].series[1] =
      estimates.rings("detected, asymmetric",
                      fit(points, results.study.methods[2].formula).surface->residuals(points).outlier);
  out.figure("fig15", figure,
             "Fig. 15: one run, with rings on the outliers that the asymmetric window detects.");
  out.table("fig15", comparison_table(results, "Fig. 15: s"));
  out.claim("The asymmetric window does better on runs of outliers",
            is_lowest(results, "RMTLS, asymmetric", {"RMTLS"}));
  const double recall = means(results, "RMTLS, asymmetric", "recall")[0];
  out.claim(
      "It detects most of the outliers",
      {recall > 0.5, fmt::format("it finds {:.0f}% of them, and {:.0f}% of what it flags are outliers",
                                 100 * recall, 100 * means(results, "RMTLS, asymmetric", "precision")[0])});
}

void clustering_weight(Reproduction& out) {
  out.item(
      "Fig. 17", Label::our_settings,
      "The curve and the gridded surface without outliers. The paper does not give λ; both signs are tried.");
  const StudyResults curve = out.run("rmtls-fig17-curve", 10);
  const StudyResults surface = out.run("rmtls-fig17-surface", 1);
  out.figure("fig17", curve_and_surface_bars(curve, surface), "Fig. 17: s for each σx, σz.");
  for (const auto& [name, results] : {std::pair{"curve", &curve}, {"surface", &surface}}) {
    out.table(fmt::format("fig17-{}", name),
              comparison_table(*results, fmt::format("Fig. 17, the {}: s for each σx, σz", name)));
    const bool is_negative_better =
        mean_interval(ratios(means(*results, "RMTLS, λ = −1", "sum"), means(*results, "RMTLS, λ = 1", "sum")))
            .mean < 1;
    const std::string better = is_negative_better ? "RMTLS, λ = −1" : "RMTLS, λ = 1";
    Evidence evidence = is_lowest(*results, better, rivals);
    evidence.text = fmt::format("for the better sign ({}), {}", better, evidence.text);
    out.claim(fmt::format("Without outliers, the clustering weight gives the least error on the {}", name),
              evidence);
  }
}

void surface_times(Reproduction& out, const Study& surface) {
  out.item("Tables 2, 3", Label::our_machine, "The gridded surface.");
  const auto fixed = time_cases(out, "table2", "Table 2: a fixed number of samples in a window", surface,
                                {{32, 1, {0.209, 0.200, 1.303}},
                                 {48, 2.0 / 3, {0.522, 0.484, 2.904}},
                                 {64, 1.0 / 2, {1.175, 1.091, 5.186}},
                                 {96, 1.0 / 3, {3.659, 3.645, 12.709}},
                                 {128, 1.0 / 4, {10.730, 10.433, 30.063}},
                                 {192, 1.0 / 6, {45.591, 44.609, 87.967}},
                                 {256, 1.0 / 8, {133.243, 132.602, 213.867}}});
  const auto growing = time_cases(out, "table3", "Table 3: a fixed number of points", surface,
                                  {{41, 0.8, {0.456, 0.443, 2.378}},
                                   {41, 1, {0.544, 0.478, 2.609}},
                                   {41, 1.2, {0.766, 0.690, 3.693}},
                                   {41, 1.4, {0.923, 0.878, 5.420}},
                                   {41, 1.8, {1.506, 1.478, 12.589}},
                                   {41, 2.2, {2.158, 2.133, 21.983}},
                                   {41, 2.6, {2.965, 2.782, 36.220}}});
  test_time_follows_window(out, "RMTLS", fixed, growing);
}

}  // namespace

void reproduce_rmtls(Reproduction& out) {
  explain_terms(out);
  out.text(
      "RMTLS starts its reference from all the samples, as published: rmtls(start=uniform). The 'median "
      "start' in Figs. 12 and 15 is scarp's own, and its default.");
  const Study surface = simulations(out);
  measurements(out);
  many_outliers(out);
  runs_of_outliers(out);
  clustering_weight(out);
  surface_times(out, surface);
}

}  // namespace scarp::detail
