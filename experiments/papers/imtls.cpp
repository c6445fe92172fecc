#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "scarp/experiments/papers/detail/moving_fit_items.hpp"
#include "scarp/solvers/local/moving_fit.hpp"

namespace scarp::detail {
namespace {

constexpr double ball_radius = 14.402;

Study outlier_sets(Reproduction& out) {
  out.item(
      "Table 1, Fig. 2", Label::our_settings,
      "z = sin 0.3πx + 0.8 sin 0.5πx: 201 points on [0, 5], radius 0.2, σx = σz = 0.001. The four sets of "
      "outliers were not published; their sizes here were chosen to give MLS about its published error.");
  const StudyResults results = out.run("imtls-table1", 20);
  out.table("table1", comparison_table(results, "Table 1: s for each set of outliers",
                                       {{1.974703, 1.995617, 0.177981},
                                        {3.752185, 3.852139, 0.177980},
                                        {3.854453, 3.878887, 0.179741},
                                        {3.906223, 4.180141, 0.180511}}));
  Figure figure{.columns = 2};
  for (std::size_t c = 0; c < results.study.corruptions.size(); ++c) {
    figure.panels.push_back(Estimates(results.study, c).curves(results.study.corruptions[c].label));
  }
  out.figure("fig2", figure, "Fig. 2: one run with each set of outliers.");
  out.claim("With outliers, IMTLS has the least error", is_lowest(results, "IMTLS", {"MLS", "MTLS"}));
  return results.study;
}

void noise_alone(Reproduction& out) {
  out.item("Table 2, Fig. 3", Label::one_constant_fitted,
           "The same curve without outliers. The paper does not give the kernel's θ; 9.7 was fitted to this "
           "table's MLS column. IMTLS's threshold is l = √(σx² + σz²), to two digits.");
  const Published published{{0.274568, 0.152626, 0.151917}, {0.274228, 0.152063, 0.151351},
                            {0.275371, 0.153263, 0.152555}, {0.285897, 0.176635, 0.176257},
                            {0.282678, 0.162684, 0.161941}, {0.281492, 0.162066, 0.161338},
                            {0.280397, 0.162179, 0.161444}};
  const StudyResults both = out.run("imtls-table2", 40);
  const StudyResults results =
      merge_methods(both, "IMTLS, l = 0.0010", "IMTLS", [&](std::size_t c, std::size_t) {
        const Corruption& noise = both.study.corruptions[c].corruption.value();
        return noise.sigma_x == noise.sigma_z;
      });
  out.table("table2", comparison_table(results, "Table 2: s for each σx, σz", published));
  out.figure("fig3", {.panels = {error_bars(results, "")}, .panel_width = 8}, "Fig. 3: Table 2 as bars.");
  out.claim("The published numbers are reproduced within 3%", agrees_with(results, published, 0.03));
  out.claim("Without outliers, IMTLS still has the least error",
            is_lowest(results, "IMTLS", {"MLS", "MTLS"}));
  test_the_control(out, results);
}

void curve_times(Reproduction& out, const Study& study) {
  out.item("Tables 3, 4", Label::our_machine, "The same curve with four outliers and more and more points.");
  const auto fixed = time_cases(out, "table3", "Table 3: a fixed number of samples in a window", study,
                                {{201, 0.2, {0.0148, 0.0075, 0.1473}},
                                 {401, 0.2 / 2, {0.0375, 0.0164, 0.3148}},
                                 {601, 0.2 / 3, {0.0477, 0.0250, 0.4531}},
                                 {801, 0.2 / 4, {0.0602, 0.0422, 0.5977}},
                                 {1001, 0.2 / 5, {0.0813, 0.0477, 0.7516}}});
  const auto growing = time_cases(out, "table4", "Table 4: a fixed radius", study,
                                  {{201, 0.2, {0.0148, 0.0075, 0.1473}},
                                   {401, 0.2, {0.0563, 0.0273, 0.9633}},
                                   {601, 0.2, {0.1227, 0.0547, 2.9602}},
                                   {801, 0.2, {0.2407, 0.6000, 45.3609}},
                                   {1001, 0.2, {0.4063, 1.1250, 90.3750}}});
  test_time_follows_window(out, "IMTLS", fixed, growing);
}

void correction_parameter(Reproduction& out) {
  out.item("Fig. 6", Label::our_settings,
           "s against δ, with Table 1's fourth set of outliers and with none.");
  const StudyResults results = out.run("imtls-fig6", 10);
  const Study& study = results.study;
  Figure figure;
  std::vector<double> at_largest_delta;
  for (std::size_t c = 0; c < study.corruptions.size(); ++c) {
    Series imtls{.label = "IMTLS", .mark = Mark::line_points};
    for (std::size_t m = 2; m < study.methods.size(); ++m) {
      imtls.x.push_back(study.methods[m].swept.number("delta"));
      imtls.y.push_back(results.mean({0, c, m}, "sum").mean);
    }
    const auto level = [&](const std::string& label) {
      const double s = means(results, label, "sum")[c];
      return Series{label, {imtls.x.front(), imtls.x.back()}, {s, s}, Mark::dashed};
    };
    figure.panels.push_back({.title = study.corruptions[c].label,
                             .x = {"δ", true},
                             .y = {"summed absolute error s"},
                             .series = {level("MLS"), level("MTLS"), imtls}});
    at_largest_delta.push_back(imtls.y.back());
  }
  out.figure("fig6", figure, "Fig. 6: s against δ.");
  const std::vector<double> ratio = ratios(at_largest_delta, means(results, "MTLS", "sum"));
  out.claim("IMTLS tends to MTLS as δ grows",
            {std::abs(ratio[0] - 1) < 1e-3 && std::abs(ratio[1] - 1) < 1e-3,
             fmt::format("at the largest δ its s is {} times that of MTLS", span_of(ratio, 4))});
}

void ball_patches(Reproduction& out) {
  out.item(
      "Table 5, Fig. 5", Label::stand_in,
      "Four generated patches of a ball of radius 14.402 mm, 56 x 56 points 1.7969 µm apart, with 2 nm of "
      "noise and differently placed outliers. l comes from each window's residuals, and a window may drop "
      "four samples.");
  const StudyResults results = out.run("imtls-table5", 1);
  const Study& study = results.study;
  out.table("table5",
            comparison_table(results, "Table 5: the radius of the sphere through the estimates, in mm",
                             {{14.340, 14.435, 14.405},
                              {14.441, 14.393, 14.408},
                              {14.723, 14.632, 14.613},
                              {14.615, 14.617, 14.420}},
                             "radius"));
  Figure figure{.columns = 4};
  const Grid& grid = study.data[0].scene.value().grid;
  for (std::size_t c = 0; c < study.corruptions.size(); ++c) {
    const auto row = Estimates(study, c).micrometre_maps(study.corruptions[c].label, grid);
    figure.panels.insert(figure.panels.end(), row.begin(), row.end());
  }
  out.figure("fig5", figure, "Fig. 5: each patch as measured, and its three reconstructions.");
  out.claim("IMTLS gives the radius nearest the true one",
            has_nearest_radius(results, "IMTLS", {"MLS", "MTLS"}, ball_radius));
}

/// How many samples the window at each true site drops.
std::vector<double> dropped_per_window(const MovingSurface& surface, const Points& sites) {
  std::vector<double> counts;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const std::vector<std::size_t> dropped = surface.tally({{&sites.x[i], 1}, {&sites.y[i], 1}}).dropped;
    counts.push_back(static_cast<double>(std::accumulate(dropped.begin(), dropped.end(), std::size_t{0})));
  }
  return counts;
}

void dropped_samples(Reproduction& out) {
  out.item("Table 6, Figs. 7, 8", Label::stand_in,
           "The fourth patch, when a window may drop one to four samples.");
  const StudyResults results = out.run("imtls-table6", 1);
  const Study& study = results.study;
  const Grid& grid = study.data[0].scene.value().grid;
  const Draw draw = study.draw(0, 0, study.seeds.at(0));
  const std::array published{14.484, 14.464, 14.394, 14.420};
  Table table{.caption = "Table 6: the radius of the sphere through the estimates, in mm",
              .columns = {"most samples dropped", "IMTLS", "IMTLS published"}};
  Figure counts{.columns = 2};
  Figure surfaces{.columns = 2};
  std::vector<double> misses;
  for (std::size_t m = 0; m < study.methods.size(); ++m) {
    const MeanInterval radius = results.mean({0, 0, m}, "radius");
    table.rows.push_back(
        {study.methods[m].swept.number("drop"), {radius.mean, radius.margin}, published.at(m)});
    table.rows.back()[1].digits = table.rows.back()[2].digits = 5;
    misses.push_back(std::abs(radius.mean - ball_radius));

    const std::string title = "drop = " + study.methods[m].swept.text("drop");
    const Fit result = fit(draw.points, study.methods[m].formula);
    const auto& surface = dynamic_cast<const MovingSurface&>(*result.surface);
    surfaces.panels.push_back(micrometre_map(title, grid, surface.on(grid).heights));
    Panel& panel = counts.panels.emplace_back(surfaces.panels.back());
    panel.surface.value().heights = dropped_per_window(surface, draw.truth);
    panel.z = {"samples dropped"};
    panel.view = View::map;
  }
  out.table("table6", table);
  out.figure("fig7", counts, "Fig. 7: how many samples each window drops.");
  out.figure("fig8", surfaces, "Fig. 8: the reconstructions.");
  out.claim(
      "Dropping up to four samples gives a better radius than dropping one",
      {misses.back() < misses.front(), fmt::format("it is off by {:.3g} mm with four and by {:.3g} with one",
                                                   misses.back(), misses.front())});
}

}  // namespace

void reproduce_imtls(Reproduction& out) {
  explain_terms(out);
  const Study curve = outlier_sets(out);
  noise_alone(out);
  curve_times(out, curve);
  correction_parameter(out);
  ball_patches(out);
  dropped_samples(out);
}

}  // namespace scarp::detail
