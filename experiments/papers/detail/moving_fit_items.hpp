#pragma once

#include <array>
#include <string>
#include <vector>

#include "scarp/experiments/papers/detail/claims.hpp"
#include "scarp/experiments/papers/detail/panels.hpp"
#include "scarp/operators/kernel.hpp"

// The kinds of table and figure that the three moving total least squares papers share.

namespace scarp::detail {

/// A paper's numbers for MLS, MTLS and its own method, which are a study's first three; a row to a
/// corruption.
using Published = std::vector<std::array<double, 3>>;

/// The one of the seven noise settings that figures show: σx = σz = 0.001.
constexpr std::size_t equal_noise = 3;

/// The label of mls(power=2) in the study files.
inline const std::string control = "MLS with w²";
/// What s and the control are.
void explain_terms(Reproduction& out);

/// A row for each corruption; each method's mean, with the published number beside it.
Table comparison_table(const StudyResults& results, const std::string& caption,
                       const Published& published = {}, const std::string& metric = "sum");
/// Whether all our s lie within this share of the published ones.
Evidence agrees_with(const StudyResults& results, const Published& published, double tolerance);
/// The claim that MTLS beats MLS because it allows for errors in x, tested against the control.
void test_the_control(Reproduction& out, const StudyResults& results);

/// Bars of s for each corruption and method.
Panel error_bars(const StudyResults& results, const std::string& title);
Figure kernel_figure(const Kernel& kernel);

/// Some methods' estimates at the true sites of one draw.
struct Estimates {
  Draw draw;
  std::vector<std::string> labels;
  std::vector<std::vector<double>> heights;

  /// Of the study's first `methods` methods.
  Estimates(const Study& study, Draw measured, std::size_t methods = 3);
  /// The same on its first seed.
  explicit Estimates(const Study& study, std::size_t corruption = 0, std::size_t methods = 3)
      : Estimates(study, study.draw(0, corruption, study.seeds.at(0)), methods) {}

  /// The samples that `marked` picks, as rings.
  Series rings(const std::string& label, const std::vector<bool>& marked) const;

  /// For a curve: the fits over the samples; their errors; and both, one above the other.
  Panel curves(const std::string& title = "") const;
  Panel error_curves() const;
  Figure curve_figure() const;
  /// For a surface sampled at every node of the grid: each method's surface, with its errors below it.
  Figure surface_figure(const Grid& grid) const;
  /// For the same in mm: the samples under this title, then each method's surface.
  std::vector<Panel> micrometre_maps(const std::string& title, const Grid& grid) const;
};

/// One column of a published table of times.
struct TimedCase {
  std::size_t nodes;
  double radius;
  std::array<double, 3> published;
};

/// Times the study's first three methods on its scene, with these nodes along each axis and these radii, and
/// writes the table. Returns the third method's seconds per point. A quick run takes the first four cases.
std::vector<double> time_cases(Reproduction& out, const std::string& stem, const std::string& caption,
                               const Study& study, std::vector<TimedCase> cases);
/// The claim that the time per point follows the size of the window, not the number of points.
void test_time_follows_window(Reproduction& out, const std::string& method,
                              const std::vector<double>& fixed_window,
                              const std::vector<double>& growing_window);

}  // namespace scarp::detail
