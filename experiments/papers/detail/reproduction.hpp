#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "scarp/experiments/plot/figure.hpp"
#include "scarp/experiments/plot/page.hpp"
#include "scarp/experiments/study/run.hpp"

namespace scarp::detail {

/// How far an item can be compared with the published one.
enum class Label { reproduced, one_constant_fitted, our_settings, our_machine, stand_in };

/// Whether the results bear a claim out, and the numbers that say so.
struct Evidence {
  bool holds = false;
  std::string text;
};

struct ReproductionOptions {
  std::filesystem::path folder;
  /// Fewer runs, coarser sweeps and smaller timing series.
  bool quick = false;
  /// Public data, to take the place of generated stand-ins.
  std::optional<std::filesystem::path> data;
  std::function<void(const Progress&)> progress;
};

/// Collects the items of one paper after another, and writes them with one page.
class Reproduction {
 public:
  explicit Reproduction(ReproductionOptions options);
  const ReproductionOptions& options() const { return options_; }

  /// The items that follow belong to this paper, and their files go into this subfolder, which may be empty.
  void begin_paper(const std::string& name, const std::string& title, const std::filesystem::path& subfolder);
  /// What follows belongs to this item.
  void item(const std::string& name, Label label, const std::string& setting);
  void text(const std::string& paragraph);
  /// As STEM.csv.
  void table(const std::string& stem, const Table& table);
  /// As STEM.png and STEM.pdf.
  void figure(const std::string& stem, Figure figure, const std::string& caption);
  void claim(const std::string& statement, const Evidence& evidence);

  /// A shipped study file, of which the output gets a copy. Under `quick` it keeps only this many seeds,
  /// and every other weight of a sweep that is tuned on the truth.
  Study study(const std::string& name, std::size_t quick_seeds);
  /// Throws Error if a run fails. Runs that did not converge are counted, and noted on the page.
  StudyResults run(Study study);
  StudyResults run(const std::string& name, std::size_t quick_seeds) { return run(study(name, quick_seeds)); }

  /// Draws the figures, and writes claims.csv and index.html. The warnings say if gnuplot is missing.
  Notes finish();
  const Table& claims() const { return claims_; }
  std::size_t unconverged_runs() const { return unconverged_; }

 private:
  void show_progress(std::string_view step, double fraction) const;

  ReproductionOptions options_;
  std::string paper_;
  std::filesystem::path folder_;
  std::string item_;
  Label label_ = Label::reproduced;
  /// The page opens with the verdicts, so its body has to wait.
  std::vector<std::function<void(Page&)>> body_;
  std::vector<std::pair<std::filesystem::path, Figure>> figures_;
  Table claims_;
  std::size_t unconverged_ = 0;
};

/// The text of studies/NAME.toml, which the build embeds.
std::string_view shipped_study(std::string_view name);

// Each is defined in the file of its paper's name.
void reproduce_framelet(Reproduction& out);
void reproduce_trn(Reproduction& out);
void reproduce_trmtls(Reproduction& out);
void reproduce_imtls(Reproduction& out);
void reproduce_rmtls(Reproduction& out);

}  // namespace scarp::detail
