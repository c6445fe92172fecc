#pragma once

#include <optional>

#include "scarp/experiments/cli/detail/command.hpp"
#include "scarp/framework/io/dataset.hpp"

namespace scarp::detail {

/// --output, --at, --max-distance, --residuals, --uncertainty, --report and --plot.
FlagGroup output_flags();

/// Everything that `scarp fit` writes. Each step throws InputError as early as it can know.
class FitOutputs {
 public:
  /// Before the input is read: checks that the files can be written, and that no two are the same.
  explicit FitOutputs(const Invocation& call);

  /// Before the fit: reads the sites that --at names. There are none without it.
  Sites wanted_sites(const Dataset& data);
  /// Before the fit: checks that the output's format can hold this grid.
  void check(const Grid& grid) const;

  /// Evaluates the fit and writes every file. Adds the evaluation's time and notes to the fit's report.
  void write(const Dataset& data, const Grid& grid, Fit& fit) const;

 private:
  std::vector<double> evaluate(const Points& points, const Grid& grid, bool at_sites, Fit& fit) const;
  void write_heights(const Dataset& data, const Raster& raster, Fit& fit) const;

  const Flags& flags_;
  std::optional<std::filesystem::path> output_;
  std::vector<std::filesystem::path> inputs_;
  std::optional<double> max_distance_;
  Points file_sites_;
  Sites sites_;
};

}  // namespace scarp::detail
