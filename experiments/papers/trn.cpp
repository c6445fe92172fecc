#include <cmath>

#include <fmt/core.h>

#include "scarp/experiments/papers/detail/claims.hpp"
#include "scarp/experiments/papers/detail/panels.hpp"
#include "scarp/framework/parallel.hpp"
#include "scarp/framework/statistics.hpp"
#include "scarp/operators/basis.hpp"

namespace scarp::detail {
namespace {

/// The outline of every triangle, as one broken line.
Series edges_of(const Mesh& mesh, bool with_heights) {
  Series edges{.color = Series::black};
  for (const auto& triangle : mesh.triangles) {
    for (std::size_t k = 0; k < 5; ++k) {
      const std::size_t vertex = triangle[k % 3];
      const double gap = k == 4 ? NAN : 0;
      edges.x.push_back(mesh.vertices.x[vertex] + gap);
      edges.y.push_back(mesh.vertices.y[vertex] + gap);
      if (with_heights) edges.z.push_back(mesh.vertices.z[vertex] + gap);
    }
  }
  return edges;
}

Series dots_of(const Points& points) {
  return {.x = points.x, .y = points.y, .mark = Mark::dots, .z = points.z, .color = 0};
}

Panel in_perspective(const std::string& title, std::vector<Series> series) {
  return {.title = title,
          .x = {"x"},
          .y = {"y"},
          .z = {"z"},
          .series = std::move(series),
          .view = View::perspective};
}

Panel wireframe(const std::string& title, const Mesh& mesh) {
  return in_perspective(title, {edges_of(mesh, true), dots_of(mesh.vertices)});
}

void the_network(Reproduction& out) {
  out.item(
      "Figs. 1, 3", Label::reproduced,
      "A network has a height at every corner and every centre, numbered row by row from the bottom. Each "
      "rectangle is four planar triangles.");
  const Space space(Grid::over({0, 4, 0, 4}, 5, 5), Basis::trn);
  const Mesh mesh = BasisSurface(space, std::vector<double>(space.size())).mesh().value();
  Series numbers{.x = mesh.vertices.x, .y = mesh.vertices.y, .mark = Mark::dots};
  for (std::size_t k = 1; k <= space.size(); ++k) numbers.texts.push_back(std::to_string(k));
  Series edges = edges_of(mesh, false);
  edges.color = Series::grey;
  out.figure("fig1",
             {.panels = {{.x = {.label = "x", .low = -0.3, .high = 4.3},
                          .y = {.label = "y", .low = -0.3, .high = 4.3},
                          .series = {edges, numbers}}},
              .panel_width = 4.6,
              .panel_height = 4.4},
             "Fig. 1: 4 x 4 rectangles and their 41 heights.");

  const Space cell(Grid::over({0, 1, 0, 1}, 2, 2), Basis::trn);
  const Mesh rectangle = BasisSurface(cell, {0.1, 0.35, 0.9, 0.25, 0.5}).mesh().value();
  out.figure("fig3", {.panels = {wireframe("", rectangle)}},
             "Fig. 3: the four triangles over one rectangle.");
}

void the_example(Reproduction& out) {
  constexpr double published = 0.15;
  out.item("Fig. 4", Label::our_settings,
           "z = 2 sin²(x² + y²) at 21 x 21 points on [0, 1]² (assumed), every coordinate off by up to 0.05, "
           "fitted "
           "with 4 x 4 rectangles. Least squares leaves out the points that the noise moves off the square.");
  const StudyResults results = out.run("trn-fig4", 20);
  const Study& study = results.study;
  Table table{.caption = fmt::format("Fig. 4: the deviation from the true surface; medians of {} runs",
                                     study.seeds.size()),
              .columns = {"method", "largest", "largest, published", "RMSE"}};
  for (std::size_t m = 0; m < study.methods.size(); ++m) {
    table.rows.push_back({study.methods[m].label, median(results.values({0, 0, m}, "max")),
                          m == 0 ? Cell(published) : Cell(), median(results.values({0, 0, m}, "rmse"))});
  }
  out.table("fig4", table);

  const Scene& scene = study.data[0].scene.value();
  const Points points = study.draw(0, 0, study.seeds.at(0)).points;
  const Fit result = fit(points, study.methods[0].formula, {.grid = study.data[0].grid});
  Scene fine = scene;
  fine.grid = Grid::over(scene.grid.region(), 81, 81);
  const std::vector<double> heights = result.surface->on(fine.grid).heights;
  const Figure figure{.panels = {in_perspective("samples", {dots_of(points)}),
                                 wireframe("network", result.surface->mesh().value()),
                                 surface_panel("its surface", fine.grid, heights, View::perspective),
                                 error_panel("its error", fine.grid, heights, fine.truth().z)},
                      .columns = 2};
  out.figure("fig4", figure, "Fig. 4: one run.");

  const std::vector<double> largest = results.values({0, 0, 0}, "max");
  const double low = quantile(largest, 0.05);
  const double high = quantile(largest, 0.95);
  out.claim("The largest deviation is about 0.15",
            {low <= published && published <= high,
             fmt::format("nine runs in ten give {:.3f} to {:.3f}", low, high)});
}

double mean_square(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += value * value;
  return sum / static_cast<double>(values.size());
}

/// The root mean squares, over the heights and the runs, of STLS's error, LS's error and the bound.
std::array<double, 3> height_errors(const Scene& scene, std::size_t count, std::size_t runs) {
  const FitOptions options{.grid = Grid::over(scene.grid.region(), 5, 5), .basis = Basis::trn};
  Corruption corruption = scene.corruption;
  corruption.count = count;
  std::array<double, 3> result{};
  for (std::size_t which = 0; which < 3; ++which) {
    const double sum = parallel_sum(runs, 1, [&](std::size_t seed, std::size_t) {
      Draw draw = scene.draw(corruption, seed);
      if (which == 2) {
        // The Fisher information is Σ φφᵀ / nᵀCn at the true points, which is what uncertainty() inverts.
        draw.truth.covariances = draw.points.covariances;
        return mean_square(fit(draw.truth, "tls", options).surface->uncertainty().z);
      }
      const Points vertices =
          fit(draw.points, which == 0 ? "tls" : "l2", options).surface->mesh().value().vertices;
      return std::pow(score(vertices.z, scene.truth(vertices.sites()).z).rmse, 2);
    });
    result[which] = std::sqrt(sum / static_cast<double>(runs));
  }
  return result;
}

void the_bound(Reproduction& out) {
  out.item(
      "Extra", Label::our_settings,
      "The paper states, and does not show, that STLS asymptotically reaches the Cramér-Rao bound on a true "
      "network. Ours has 4 x 4 unit cells, heights drawn from [0, 2], σx = σy = 0.02 and σz = 0.01.");
  const std::size_t runs = out.options().quick ? 4 : 40;
  const Scene& scene = find_scene("network");
  Table table{.caption = fmt::format("The RMS error of the 41 heights, over {} runs", runs),
              .columns = {"points", "STLS", "LS", "Cramér-Rao bound"}};
  Panel panel{.x = {"points", true}, .y = {"RMS error of the heights", true}};
  for (std::size_t k = 1; k <= 3; ++k) {
    panel.series.push_back({.label = table.columns[k], .mark = k == 3 ? Mark::dashed : Mark::line_points});
  }
  std::vector<std::size_t> counts{1000, 2000, 5000, 10'000, 20'000};
  if (!out.options().quick) counts.insert(counts.end(), {50'000, 100'000});
  for (const std::size_t count : counts) {
    const std::array<double, 3> errors = height_errors(scene, count, runs);
    table.rows.push_back({static_cast<double>(count), errors[0], errors[1], errors[2]});
    for (std::size_t k = 0; k < 3; ++k) {
      panel.series[k].x.push_back(static_cast<double>(count));
      panel.series[k].y.push_back(errors[k]);
    }
  }
  out.table("extra", table);
  out.figure("extra", {.panels = {panel}}, "The error of the heights against the number of points.");

  const std::vector<double> to_least_squares = ratios(panel.series[0].y, panel.series[1].y);
  const std::vector<double> to_bound = ratios(panel.series[0].y, panel.series[2].y);
  out.claim("STLS gives better heights than least squares",
            {quantile(to_least_squares, 1) < 1,
             fmt::format("its error is {} times that of LS", span_of(to_least_squares, 2))});
  out.claim("STLS comes within 10% of the bound as the points grow in number",
            {to_bound.back() <= 1.1,
             fmt::format("its error is {:.2f} times the bound at {} points, and {:.2f} times at {}",
                         to_bound.front(), counts.front(), to_bound.back(), counts.back())});
}

}  // namespace

void reproduce_trn(Reproduction& out) {
  the_network(out);
  the_example(out);
  the_bound(out);
}

}  // namespace scarp::detail
