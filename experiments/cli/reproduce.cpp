#include <fmt/core.h>

#include "scarp/experiments/cli/detail/command.hpp"
#include "scarp/experiments/papers/detail/public_data.hpp"
#include "scarp/experiments/papers/detail/reproduction.hpp"
#include "scarp/framework/errors.hpp"

namespace scarp::detail {
namespace {

struct Paper {
  std::string name;
  std::string subject;
  void (*reproduce)(Reproduction&);
};

std::vector<Paper> chosen_papers(const std::string& name) {
  std::vector<Paper> papers{
      {"framelet", "piecewise smooth surfaces from sparse range data", reproduce_framelet},
      {"trn", "structured total least squares on a triangular regular network", reproduce_trn},
      {"trmtls", "moving total least squares with a trimmed sample", reproduce_trmtls},
      {"imtls", "moving total least squares with a consensus", reproduce_imtls},
      {"rmtls", "moving total least squares with a robust selection", reproduce_rmtls}};
  if (name == "all") return papers;
  std::vector<std::string> names{"all"};
  for (const Paper& paper : papers) {
    if (paper.name == name) return {paper};
    names.push_back(paper.name);
  }
  throw unknown_name("paper", name, names);
}

/// So that a missing file is found before minutes of work.
void check_data(const std::filesystem::path& folder, const std::vector<Paper>& papers, Console& console) {
  bool is_used = false;
  for (const Paper& paper : papers) {
    if (paper.name == "framelet") middlebury_range_image(folder);
    if (paper.name == "rmtls") sphere_scans(folder);
    is_used |= paper.name == "framelet" || paper.name == "rmtls";
  }
  if (!is_used) console.warn("--data has no effect: only framelet and rmtls have items on public data");
}

ExitStatus run_reproduce(const Invocation& call) {
  const std::vector<Paper> papers = chosen_papers(call.flags.text("PAPER"));
  const std::filesystem::path folder = call.flags.text("--output");
  const auto data = call.flags.path("--data");
  if (data) check_data(*data, papers, call.console);

  Reproduction out(
      {folder, call.flags.has("--quick"), data, [&](const Progress& now) { call.console.show(now); }});
  for (const Paper& paper : papers) {
    call.console.say(fmt::format("{}: {}", paper.name, paper.subject));
    out.begin_paper(paper.name, paper.subject, papers.size() > 1 ? paper.name : "");
    const std::size_t first = out.claims().rows.size();
    paper.reproduce(out);
    for (std::size_t i = first; i < out.claims().rows.size(); ++i) {
      const std::vector<Cell>& claim = out.claims().rows[i];
      call.console.say(fmt::format("  {:<14} {}: {}", claim[4].text, claim[1].text, claim[3].text));
    }
  }
  call.console.warn(out.finish());
  call.console.say(
      fmt::format("The figures, tables and evidence are in {}", (folder / "index.html").string()));
  if (out.unconverged_runs() == 0) return ExitStatus::done;
  call.console.warn(
      fmt::format("{} runs did not converge; the page says in which items", out.unconverged_runs()));
  return ExitStatus::not_converged;
}

}  // namespace

Command reproduce_command() {
  return {
      .name = "reproduce",
      .summary = "regenerate a paper's figures and tables: framelet, trn, trmtls, imtls, rmtls or all",
      .operands = {"PAPER"},
      .flags = {{"What to do",
                 {{"--output", "DIR", "the folder for tableN.csv, figN.png and .pdf, and index.html", 'o',
                   true},
                  {"--quick", "", "far fewer repeats: every item, in a small share of the time"},
                  {"--data", "DIR",
                   "use the public data in DIR/middlebury and DIR/nist-tls-spheres where it can stand in"}}}},
      .examples = R"(  scarp reproduce all --quick -o papers
  scarp reproduce trmtls -o trmtls
  scarp study trmtls/studies/trmtls-table4.toml -o mine
)",
      .run = run_reproduce};
}

}  // namespace scarp::detail
