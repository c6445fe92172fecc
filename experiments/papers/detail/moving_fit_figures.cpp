#include <algorithm>

#include "scarp/experiments/papers/detail/moving_fit_items.hpp"

namespace scarp::detail {

Panel error_bars(const StudyResults& results, const std::string& title) {
  const Study& study = results.study;
  Panel panel{.title = title, .x = {"σx, σz"}, .y = {.label = "summed absolute error s", .low = 0}};
  for (const StudyCorruption& corruption : study.corruptions) panel.x.categories.push_back(corruption.label);
  for (std::size_t m = 0; m < study.methods.size(); ++m) {
    Series& bars = panel.series.emplace_back(Series{.label = study.methods[m].label, .mark = Mark::bars});
    for (std::size_t c = 0; c < study.corruptions.size(); ++c) {
      bars.x.push_back(static_cast<double>(c));
      bars.y.push_back(results.mean({0, c, m}, "sum").mean);
    }
  }
  return panel;
}

Figure kernel_figure(const Kernel& kernel) {
  Series weights{.x = Grid::over({-1, 1}, 401).nodes().x};
  for (const double s : weights.x) weights.y.push_back(kernel(std::abs(s)));
  return {.panels = {{.x = {"signed distance / radius"}, .y = {"weight w"}, .series = {weights}}}};
}

Estimates::Estimates(const Study& study, Draw measured, std::size_t methods) : draw(std::move(measured)) {
  for (std::size_t m = 0; m < methods; ++m) {
    labels.push_back(study.methods.at(m).label);
    heights.push_back(fit(draw.points, study.methods[m].formula).surface->at(draw.truth.sites()).heights);
  }
}

Series Estimates::rings(const std::string& label, const std::vector<bool>& marked) const {
  Series series{.label = label, .mark = Mark::rings, .color = Series::black};
  for (std::size_t i = 0; i < marked.size(); ++i) {
    if (!marked[i]) continue;
    series.x.push_back(draw.points.x[i]);
    series.y.push_back(draw.points.is_curve() ? draw.points.z[i] : draw.points.y[i]);
  }
  return series;
}

Panel Estimates::curves(const std::string& title) const {
  Panel panel{.title = title, .x = {"x"}, .y = {"z"}};
  panel.series.push_back({.label = "samples",
                          .x = draw.points.x,
                          .y = draw.points.z,
                          .mark = Mark::dots,
                          .color = Series::grey});
  if (const Series outliers = rings("outliers", draw.outlier); !outliers.x.empty())
    panel.series.push_back(outliers);
  for (std::size_t m = 0; m < labels.size(); ++m)
    panel.series.push_back({labels[m], draw.truth.x, heights[m]});
  return panel;
}

Panel Estimates::error_curves() const {
  Panel panel{.x = {"x"}, .y = {"estimate − truth"}};
  for (std::size_t m = 0; m < labels.size(); ++m) {
    std::vector<double> errors = heights[m];
    std::transform(errors.begin(), errors.end(), draw.truth.z.begin(), errors.begin(), std::minus());
    panel.series.push_back({labels[m], draw.truth.x, errors});
  }
  return panel;
}

Figure Estimates::curve_figure() const {
  return {.panels = {curves(), error_curves()}, .columns = 1, .panel_width = 7, .panel_height = 2.8};
}

Figure Estimates::surface_figure(const Grid& grid) const {
  Figure figure{.columns = labels.size()};
  for (std::size_t m = 0; m < labels.size(); ++m) {
    figure.panels.push_back(surface_panel(labels[m], grid, heights[m], View::perspective));
  }
  for (std::size_t m = 0; m < labels.size(); ++m) {
    figure.panels.push_back(error_panel(labels[m], grid, heights[m], draw.truth.z));
  }
  return figure;
}

std::vector<Panel> Estimates::micrometre_maps(const std::string& title, const Grid& grid) const {
  std::vector<Panel> panels{micrometre_map(title, grid, draw.points.z)};
  for (std::size_t m = 0; m < labels.size(); ++m)
    panels.push_back(micrometre_map(labels[m], grid, heights[m]));
  return panels;
}

}  // namespace scarp::detail
