#pragma once

#include <any>
#include <span>
#include <vector>

#include "scarp/framework/method.hpp"
#include "scarp/solvers/tuning/cross_validation.hpp"
#include "scarp/solvers/tuning/detail/score.hpp"

namespace scarp::detail {

/// How one method did in all the trials.
struct TrialResult {
  /// At the held-out points, trial after trial.
  std::vector<double> predictions;
  double score = 0;
  bool converged = true;
  std::vector<std::any> warm_starts;
};

/// Fixed splits of the data, on which any number of methods can be scored.
class Trials {
 public:
  struct Trial {
    Points training;
    Points held_out;
    /// Absent only if the sites span no region.
    std::optional<Grid> grid;
  };

  /// Exactly these folds.
  Trials(const Points& points, std::span<const Fold> folds, const FitOptions& options);
  /// Enough splits to tune on, at a cost that stops growing with the input: a few folds, or for a large
  /// input one fold in each of a few windows, on the grid's own cells. There are none for under four points.
  Trials(const Points& points, const FitOptions& options);

  const std::vector<Trial>& all() const { return trials_; }
  const FitOptions& options() const { return options_; }
  const Score& score() const { return score_; }

  /// Under "tuning.": how the data was split.
  Notes notes() const;

  /// A trial whose training points leave the surface undetermined predicts NaN.
  TrialResult run(const Method& method, const TrialResult* similar = nullptr) const;

 private:
  void add(const Points& points, const Fold& fold, const std::optional<Grid>& grid);
  void add_folds(const Points& points, const std::optional<Grid>& grid, double block_size, bool only_one);
  void add_windows(const Points& points, const Grid& grid);
  void prepare_score();

  FitOptions options_;
  std::vector<Trial> trials_;
  Score score_;
  std::size_t blocked_ = 0;
  std::size_t points_seen_ = 0;
};

}  // namespace scarp::detail
