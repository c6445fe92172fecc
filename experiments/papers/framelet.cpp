#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "scarp/experiments/papers/detail/claims.hpp"
#include "scarp/experiments/papers/detail/panels.hpp"
#include "scarp/experiments/papers/detail/public_data.hpp"
#include "scarp/framework/parallel.hpp"

namespace scarp::detail {
namespace {

void the_framelets(Reproduction& out) {
  out.item("Fig. 1", Label::reproduced,
           "The piecewise linear B-spline φ, and its framelets ψ(x) = 2 Σ h(k) φ(2x − k).");
  const double h = std::sqrt(2.0);
  const std::array<std::pair<const char*, std::array<double, 3>>, 3> filters{
      {{"φ", {1, 2, 1}}, {"ψ1", {-h, 0, h}}, {"ψ2", {-1, 2, -1}}}};
  Figure figure{.panel_width = 3, .panel_height = 2.4};
  for (const auto& [name, four_taps] : filters) {
    // φ(2x − k) is 1 at x = k/2 and 0 at the other halves, so the taps are the values at the knots.
    const Series line{.x = {-1.5, -1, -0.5, 0, 0.5, 1, 1.5},
                      .y = {0, 0, four_taps[0] / 2, four_taps[1] / 2, four_taps[2] / 2, 0, 0}};
    figure.panels.push_back({.x = {"x"}, .y = {.label = name, .low = -0.8, .high = 1.1}, .series = {line}});
  }
  out.figure("fig1", figure, "Fig. 1: φ, ψ1 and ψ2.");
}

/// A study of one draw, with the surface of each method that it shows.
struct Reconstructions {
  StudyResults results;
  std::vector<Trial> trials;
  Grid grid;
  Points samples;
  Panel truth;
  std::vector<Panel> panels;

  Reconstructions(Reproduction& out, Study study)
      : results(out.run(std::move(study))), trials(results.shown(0, 0)) {
    const StudyData& data = results.study.data[0];
    grid = data.scene ? data.scene->grid : data.truth_grid.value();
    samples = results.study.draw(0, 0, results.study.seeds.at(0)).points;
    truth = surface_panel("truth", grid, data.scene ? data.scene->truth().z : on_nodes(data.points),
                          View::shaded);
    panels.resize(trials.size());
    parallel_for(trials.size(), 1, [&](std::size_t i, std::size_t) {
      const Run& run = results.runs_of(trials[i])[0];
      const std::string title = fmt::format("{}:\nMAE {:.3g}, RMSE {:.3g}, near edges {:.3g}", label(i),
                                            run.scores.mae, run.scores.rmse, run.scores.edge_mae);
      panels[i] = surface_panel(
          title, grid, fit(samples, run.formula, {.grid = grid}).surface->on(grid).heights, View::shaded);
    });
  }

  const std::string& label(std::size_t i) const { return results.study.methods[trials[i].method].label; }

  /// For points at whole coordinates from 0.
  std::vector<double> on_nodes(const Points& points) const {
    std::vector<double> heights(grid.size(), NAN);
    for (std::size_t i = 0; i < points.size(); ++i) {
      heights.at(static_cast<std::size_t>(points.y[i]) * grid.x.nodes +
                 static_cast<std::size_t>(points.x[i])) = points.z[i];
    }
    return heights;
  }

  Panel samples_panel() const {
    Panel panel = surface_panel("samples", grid, std::vector<double>(grid.size(), NAN), View::map);
    panel.series.push_back({.x = samples.x, .y = samples.y, .mark = Mark::dots, .z = samples.z});
    return panel;
  }

  /// A part of one method's surface, on a scale of its own.
  Panel close_up(const std::string& method, const Region& region, View view) const {
    std::size_t shown = 0;
    while (label(shown) != method) ++shown;
    const auto node = [](const Axis& axis, double at) {
      return static_cast<std::size_t>(std::round((at - axis.first) / axis.spacing()));
    };
    const auto [i0, i1, j0, j1] = std::array{node(grid.x, region.x0), node(grid.x, region.x1),
                                             node(grid.y, region.y0), node(grid.y, region.y1)};
    std::vector<double> heights;
    for (std::size_t j = j0; j <= j1; ++j) {
      const double* row = &panels[shown].surface.value().heights[j * grid.x.nodes];
      heights.insert(heights.end(), row + i0, row + i1 + 1);
    }
    const Grid part =
        Grid::over({grid.x.at(i0), grid.x.at(i1), grid.y.at(j0), grid.y.at(j1)}, i1 - i0 + 1, j1 - j0 + 1);
    Panel panel = surface_panel(method + ", close up", part, std::move(heights), view);
    panel.z.label = "z, close up";
    return panel;
  }

  /// Writes the scores as figN.csv, and the truth, the surfaces and more panels as figN.
  void write(Reproduction& out, int number, const std::string& caption,
             const std::vector<Panel>& more = {}) const {
    Table table{.caption = fmt::format("Fig. {}: the errors over the whole grid", number),
                .columns = {"method", "formula", "weight", "MAE", "RMSE", "MAE near edges"}};
    const std::vector<StudyMethod>& methods = results.study.methods;
    for (std::size_t i = 0; i < trials.size(); ++i) {
      const Run& run = results.runs_of(trials[i])[0];
      const std::size_t m = trials[i].method;
      const bool is_inside = m > 0 && m + 1 < methods.size() && methods[m - 1].label == methods[m + 1].label;
      const char* weight = methods[m].tune_on_truth.empty() ? ""
                           : is_inside                      ? "tuned on the truth"
                                                            : "tuned on the truth; at the end of its sweep";
      table.rows.push_back(
          {label(i), run.formula, weight, run.scores.mae, run.scores.rmse, run.scores.edge_mae});
    }
    Figure figure{.panels = {truth}, .columns = 3, .panel_width = 3.6, .panel_height = 3.4};
    figure.panels.insert(figure.panels.end(), panels.begin(), panels.end());
    figure.panels.insert(figure.panels.end(), more.begin(), more.end());
    out.figure(fmt::format("fig{}", number), figure, fmt::format("Fig. {}: {}", number, caption));
    out.table(fmt::format("fig{}", number), table);
  }

  void test_framelet(Reproduction& out) const {
    out.claim("The framelet keeps edges better than the spline",
              is_lowest(results, "framelet", {"spline"}, "edge_mae"));
    out.claim("The framelet is closer to the truth than TV and Huber-TV",
              is_lowest(results, "framelet", {"TV", "Huber-TV"}, "mae"));
  }
};

void wedding_cake(Reproduction& out) {
  out.item("Fig. 2", Label::our_settings, "Three parallel planes; 1,000 random points, σ = 0.01, h = 1/128.");
  const Reconstructions cake(out, out.study("framelet-fig2", 1));
  const Region corner{0.125, 0.5, 0.125, 0.5};
  cake.write(
      out, 2, "the wedding cake.",
      {cake.close_up("Huber-TV", corner, View::perspective), cake.close_up("TV", corner, View::perspective),
       cake.close_up("framelet", corner, View::perspective)});
  cake.test_framelet(out);
}

void room(Reproduction& out) {
  out.item("Figs. 3, 4", Label::stand_in,
           "A generated indoor range image of 256 x 256; 5% of its pixels, σ = 1.");
  const Reconstructions room(out, out.study("framelet-fig4", 1));
  Figure scene{.panels = {room.truth, room.truth}};
  scene.panels[0].title = "lit";
  scene.panels[1].title = "range";
  scene.panels[1].view = View::map;
  out.figure("fig3", scene, "Fig. 3: the scene, lit and as a plain range image.");
  room.write(out, 4, "the room from 5% of its pixels.");
  room.test_framelet(out);
}

/// A study of the 128 x 128 range image, which is a real one with --data.
Study range_image_study(Reproduction& out, const std::string& name) {
  Study study = out.study(name, 1);
  if (const auto& folder = out.options().data) study.data = {middlebury_range_image(*folder)};
  return study;
}

void sparse_range_image(Reproduction& out) {
  const std::string source =
      out.options().data
          ? "A 128 x 128 part of the Middlebury 'teddy' disparities, by Scharstein and Szeliski"
          : "The generated room at 128 x 128";
  out.item("Fig. 5", Label::stand_in, source + "; one scan line in seven, σ = 1.");
  const Reconstructions lines(out, range_image_study(out, "framelet-fig5"));
  lines.write(out, 5, "a range image from one scan line in seven.");
  lines.test_framelet(out);

  out.item("Fig. 6", Label::stand_in, "The same image from 163 of its 16,384 pixels.");
  const Reconstructions few(out, range_image_study(out, "framelet-fig6"));
  few.write(out, 6, "the same image from 163 points.", {few.samples_panel()});
  out.claim("After densifying, the framelet beats the spline",
            is_lowest(few.results, "framelet, densified", {"spline"}, "mae"));
  out.claim("Densifying helps the framelet",
            is_lowest(few.results, "framelet, densified", {"framelet"}, "mae"));
}

void statue(Reproduction& out) {
  out.item("Fig. 7", Label::stand_in,
           "The generated depth map of a bust, 192 x 192; 20% of its pixels, σ = 0.2.");
  const Reconstructions bust(out, out.study("framelet-fig7", 1));
  const Region face{72, 119, 94, 141};
  bust.write(out, 7, "a statue from 20% of its pixels.",
             {bust.close_up("spline", face, View::shaded), bust.close_up("Huber-TV", face, View::shaded),
              bust.close_up("framelet", face, View::shaded)});
  bust.test_framelet(out);
}

void outliers(Reproduction& out, int number, const std::string& setting) {
  out.item(fmt::format("Fig. {}", number), Label::stand_in, setting);
  const Reconstructions fits(out, out.study(fmt::format("framelet-fig{}", number), 1));
  fits.write(out, number, "noise and outliers under each fidelity, all with the framelet.",
             {fits.samples_panel()});
  out.claim("With outliers, the ℓ1 fidelity beats ℓ2 at any weight",
            is_lowest(fits.results, "smooth-l1", {"l2, small weight", "l2, large weight", "l2, best weight"},
                      "mae"));
}

}  // namespace

void reproduce_framelet(Reproduction& out) {
  out.text(
      "The paper judges by eye; the errors in each panel are ours. Its weights depend on height units that "
      "it "
      "does not give and were found by trial and error, so here each method's weight is the one of a sweep "
      "with "
      "the least MAE against the truth. The tables give them.");
  the_framelets(out);
  wedding_cake(out);
  room(out);
  sparse_range_image(out);
  statue(out);
  outliers(out, 8, "The room at 128 x 128; 30% of its pixels, σ = 1, and 10% of those off by 20 to 100.");
  outliers(out, 9, "The bust at 128 x 128; 40% of its pixels, σ = 0.2, and 10% of those off by 5 to 30.");
}

}  // namespace scarp::detail
