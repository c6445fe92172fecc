#include "scarp/experiments/papers/detail/reproduction.hpp"

#include <algorithm>
#include <array>
#include <mutex>

#include <fmt/core.h>

#include "scarp/experiments/detail/system.hpp"
#include "scarp/experiments/study/detail/names.hpp"
#include "scarp/framework/errors.hpp"
#include "scarp/framework/io/atomic_file.hpp"
#include "scarp/framework/parallel.hpp"
#include "scarp/framework/version.hpp"

namespace scarp::detail {
namespace {

namespace fs = std::filesystem;

const char* to_string(Label label) {
  return std::array{"reproduced", "reproduced, one constant fitted", "our settings", "our machine",
                    "stand-in"}
      .at(static_cast<std::size_t>(label));
}

}  // namespace

Reproduction::Reproduction(ReproductionOptions options)
    : options_(std::move(options)),
      claims_{.caption = "Whether each claim holds in our results",
              .columns = {"paper", "item", "label", "claim", "verdict", "evidence"}} {
  make_folder(options_.folder);
  check_writable(options_.folder / "index.html");
}

void Reproduction::begin_paper(const std::string& name, const std::string& title, const fs::path& subfolder) {
  paper_ = name;
  folder_ = options_.folder / subfolder;
  make_folder(folder_ / "studies");
  body_.emplace_back([=](Page& page) { page.heading(fmt::format("{}: {}", name, title)); });
}

void Reproduction::item(const std::string& name, Label label, const std::string& setting) {
  item_ = name;
  label_ = label;
  show_progress(paper_ + ", " + item_, 0);
  body_.emplace_back([=](Page& page) { page.heading(fmt::format("{} ({})", name, to_string(label)), 3); });
  text(setting);
}

void Reproduction::text(const std::string& paragraph) {
  body_.emplace_back([=](Page& page) { page.paragraph(paragraph); });
}

void Reproduction::table(const std::string& stem, const Table& table) {
  write_table(folder_ / (stem + ".csv"), table);
  body_.emplace_back([=](Page& page) { page.table(table); });
}

void Reproduction::figure(const std::string& stem, Figure figure, const std::string& caption) {
  const fs::path path = folder_ / stem;
  figures_.emplace_back(path, std::move(figure));
  body_.emplace_back([=](Page& page) { page.figure(path, caption); });
}

void Reproduction::claim(const std::string& statement, const Evidence& evidence) {
  const char* verdict = evidence.holds ? "holds" : "does not hold";
  claims_.rows.push_back({paper_, item_, to_string(label_), statement, verdict, evidence.text});
  body_.emplace_back(
      [=](Page& page) { page.notice(fmt::format("{}. This {}: {}.", statement, verdict, evidence.text)); });
}

Study Reproduction::study(const std::string& name, std::size_t quick_seeds) {
  const fs::path path = folder_ / "studies" / (name + ".toml");
  write_file(path, shipped_study(name));
  Study result = parse_study(shipped_study(name), path);
  for (StudyCorruption& corruption : result.corruptions)
    corruption.label = filled_in(corruption.label, corruption.swept);
  if (!options_.quick) return result;
  result.seeds.resize(std::min(result.seeds.size(), quick_seeds));
  std::vector<StudyMethod> kept;
  for (std::size_t m = 0, place = 0; m < result.methods.size(); ++m) {
    place = m > 0 && result.methods[m].label == result.methods[m - 1].label ? place + 1 : 0;
    if (result.methods[m].tune_on_truth.empty() || place % 2 == 0) kept.push_back(result.methods[m]);
  }
  result.methods = std::move(kept);
  return result;
}

StudyResults Reproduction::run(Study study) {
  const auto progress = [this](const Progress& now) { show_progress(paper_ + ", " + item_, now.fraction); };
  StudyResults results = run_study(std::move(study), {.progress = progress});
  std::size_t unconverged = 0;
  for (const Run& one : results.runs) {
    if (one.status == Run::Status::failed) throw Error(fmt::format("{}, {}: {}", paper_, item_, one.message));
    unconverged += one.status == Run::Status::unconverged ? 1 : 0;
  }
  if (unconverged > 0)
    text(fmt::format("{} of the {} runs did not converge.", unconverged, results.runs.size()));
  unconverged_ += unconverged;
  return results;
}

Notes Reproduction::finish() {
  Notes notes;
  std::mutex lock;
  double drawn = 0;
  parallel_for(figures_.size(), 1, [&](std::size_t i, std::size_t) {
    const bool has_gnuplot = write_figure(figures_[i].first, figures_[i].second, {"png", "pdf"});
    const std::scoped_lock guard(lock);
    if (!has_gnuplot) notes.merge({.warnings = {std::string(no_gnuplot)}});
    show_progress("drawing", ++drawn / static_cast<double>(figures_.size()));
  });

  Page page("The papers' figures and tables");
  page.paragraph(fmt::format(
      "Made by scarp {}. Each item has a label. Reproduced: the setting is known or was recovered, and the "
      "numbers should agree. Our settings: something was not published, so only orderings and ratios "
      "compare. "
      "Our machine: times, of which only the trends compare. Stand-in: the paper's data is not public. "
      "A ± is a 95% confidence interval of the mean. The folder 'studies' has the study files; "
      "copy one, change it, and run it with 'scarp study'.",
      version()));
  if (options_.quick)
    page.notice("This is a quick run, with far fewer repeats: close verdicts may differ in full.");
  page.table(claims_);
  for (const auto& add_to : body_) add_to(page);
  write_table(options_.folder / "claims.csv", claims_);
  page.write(options_.folder / "index.html");
  return notes;
}

void Reproduction::show_progress(std::string_view step, double fraction) const {
  if (options_.progress) options_.progress({.stage = step, .fraction = fraction});
}

}  // namespace scarp::detail
