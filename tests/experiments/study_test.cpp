#include <atomic>
#include <cmath>
#include <cstdlib>

#include <doctest/doctest.h>

#include "scarp/experiments/detail/sha256.hpp"
#include "scarp/experiments/detail/system.hpp"
#include "scarp/experiments/study/results.hpp"
#include "scarp/framework/io/atomic_file.hpp"
#include "scarp/framework/parallel.hpp"
#include "support/checks.hpp"

namespace scarp::test {
namespace {

using detail::TemporaryFolder;

const std::string hump = "[[data]]\nscene = 'hump'\nnodes = 41\n";
const std::string nearest = "[[method]]\nformula = 'nearest'\n";
const std::string noisy = "seeds = 6\n" + hump + "[[corruption]]\nsigma_z = [0.01, 0.1]\n" + nearest +
                          "[[method]]\nformula = 'mls(radius={r})'\nsweep = { r = [0.6, 1] }\n";

std::vector<double> errors_of(const StudyResults& results) {
  std::vector<double> errors;
  errors.reserve(results.runs.size());
  for (const Run& run : results.runs) errors.push_back(run.scores.rmse);
  return errors;
}

std::string refusal_of(const std::string& toml) {
  return refusal([&] { run_study(parse_study(toml, "a.toml")); });
}

TEST_CASE("SHA-256 gives the standard's digests") {
  CHECK(detail::sha256("abc") == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  CHECK(detail::sha256("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq") ==
        "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1");
  CHECK(detail::sha256(std::string(1000000, 'a')) ==
        "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
}

TEST_CASE("sweeps expand as a product, in step, or along a range") {
  const std::string lists = "[[corruption]]\nsigma_x = [1, 2]\noutliers = { count = [3, 4], size = 1 }\n";
  const Study product = parse_study(hump + lists + nearest);
  REQUIRE(product.corruptions.size() == 4);
  CHECK(product.corruptions[1].corruption->sigma_x == 1);
  CHECK(product.corruptions[1].corruption->outliers[0].count == 4);
  const Study zipped = parse_study(
      hump + lists +
      "zip = true\n[[method]]\nformula = 'l2 + {w}*tv'\nsweep.w = { from = 0.01, to = 1, count = 5 }");
  REQUIRE(zipped.corruptions.size() == 2);
  CHECK(zipped.corruptions[1].corruption->sigma_x == 2);
  CHECK(zipped.corruptions[1].corruption->outliers[0].count == 4);
  CHECK(zipped.methods.at(1).formula == "l2 + 0.0316*tv");
}

TEST_CASE("a bad study file is refused with its line") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"seed = 3\n" + hump + nearest, "a.toml:1: unknown key 'seed'"},
      {hump + "node = 3\n" + nearest, "a.toml:4: unknown key 'node'"},
      {hump + nearest + "[[corruption]]\n\noutliers = { size = 1, cont = 2 }",
       "a.toml:8: unknown key 'cont'"},
      {hump + nearest + "[[corruption]]\nshare = 2", "a.toml:6: 'share' must be"},
      {hump + nearest + "[[corruption]]\nsigma_z = nan", "a.toml:7: 'sigma_z' must be a finite"},
      {hump + nearest + "[[corruption]]\nsigma_z = []", "a.toml:7: 'sigma_z' is an empty list"},
      {"seeds = -1\n" + hump + nearest, "a.toml:1: 'seeds' must be a whole number"},
      {"seeds = 2.5\n" + hump + nearest, "a.toml:1: 'seeds' must be a whole number"},
      {"\nmetrics = ['rms']\n" + hump + nearest, "a.toml:2: unknown metric 'rms'"},
      {"format_version = 2\nfuture = 1", "a.toml:1: this scarp reads"},
      {hump + "[[method]]\nformula = 'l1 + tvv'", "a.toml:5: unknown"},
      {hump + nearest + "sweep = { w = [1] }", "a.toml:6: 'w' is swept"},
      {hump + "[[method]\n", "a.toml:4:"},
      {nearest + "[[data]]\nfile = 'absent.xyz'", "a.toml:4:"},
      {hump + nearest + nearest, "twice"},
      {hump + "score_at = 'unsampled'\n" + nearest, "samples every point"},
      {hump + "[[method]]\nlabel = 'x'\ncommand = 'cp {input} {output}'", "--allow-commands"}};
  for (const auto& [toml, cause] : cases) {
    const std::string message = refusal_of(toml);
    CAPTURE(message);
    CHECK(mentions(message, cause));
  }
}

TEST_CASE("a study's mean is the expected one, and every method sees the same draws") {
  // At the samples, `nearest` returns the noise, whose mean size is σ √(2/π).
  const StudyResults results = run_study(parse_study(
      "seeds = 200\n" + hump + "score_at = 'samples'\n[[corruption]]\nshare = 0.5\nsigma_z = 0.1\n" +
      nearest + nearest + "label = 'again'"));
  const MeanInterval error = results.mean({}, "mae");
  CHECK(std::abs(error.mean - 0.0797885) < 2 * error.margin);
  CHECK(error.margin < 0.0025);
  CHECK(results.values({.method = 0}, "mae") == results.values({.method = 1}, "mae"));
  CHECK(difference_table(results, 0).rows.at(0).at(1).number == 0);
}

TEST_CASE("threads, shards and a torn journal leave the results as they are") {
  const Study study = parse_study(noisy);
  set_thread_count(1);
  const std::vector<double> whole = errors_of(run_study(study));
  set_thread_count(3);
  const TemporaryFolder folder;
  for (const std::size_t index : {1, 2, 3}) {
    CHECK(run_study(study, {.folder = folder.path(), .shard = {index, 3}}).reused == 12 * (index - 1));
  }
  set_thread_count(1);
  const std::filesystem::path file = std::filesystem::directory_iterator(folder.path() / "journal")->path();
  std::filesystem::resize_file(file, std::filesystem::file_size(file) - 12);
  const StudyResults merged = run_study(study, {.folder = folder.path()});
  CHECK(merged.reused == 35);
  CHECK(max_difference(errors_of(merged), whole) == 0);
}

TEST_CASE("a changed study reuses exactly what still matches") {
  const TemporaryFolder folder;
  const auto reused_after = [&](const std::function<void(Study&)>& change) {
    Study study = parse_study(noisy);
    change(study);
    return run_study(study, {.folder = folder.path()}).reused;
  };
  CHECK(reused_after([](Study&) {}) == 0);
  CHECK(reused_after([](Study& s) { s.data[0].label = s.methods[0].label = "renamed"; }) == 36);
  CHECK(reused_after([](Study& s) { s.seeds[2] = 99; }) == 30);
  CHECK(reused_after([](Study& s) { s.methods[1].formula = "mls(radius=0.7)"; }) == 24);
  CHECK(reused_after([](Study& s) { s.corruptions[0].corruption->outliers = {{.count = 1}}; }) == 18);
  CHECK(reused_after([](Study& s) { s.data[0].scene->height = [](double x, double) { return x; }; }) == 0);
  CHECK(reused_after([](Study& s) { s.metrics = {"recall"}; }) == 0);
}

TEST_CASE("a failed run is recorded, shown, and repeated only on request") {
  std::atomic<int> calls = 0;
  Study study = parse_study("seeds = 4\nmetrics = ['mae']\n" + hump + nearest);
  study.methods.push_back({.label = "flaky", .method = [&](const Points& points, const FitOptions& options) {
                             ++calls;
                             if (options.seed == 2) throw Error("no\tluck\n");
                             return fit(points, "nearest");
                           }});
  const TemporaryFolder folder;
  run_study(study, {.folder = folder.path()});
  const StudyResults again = run_study(study, {.folder = folder.path()});
  CHECK(calls == 4);
  CHECK(again.runs_of({.method = 1})[2].message == "no luck ");
  CHECK(again.mean({.method = 1}, "mae").count == 3);
  CHECK(mentions(to_text(summary_table(again, 0)), "1 of 4 failed"));
  run_study(study, {.folder = folder.path(), .rerun = StudyOptions::Rerun::failed});
  CHECK(calls == 5);
}

TEST_CASE("tuning on the truth picks the best of a sweep, says so, and takes a user's own names") {
  Catalogue catalogue = builtin_catalogue();
  catalogue.add({.name = "lifted",
                 .kind = Catalogue::Kind::method,
                 .parameters = {{"by"}},
                 .make_method = [](const Call& call, const Catalogue&) -> Method {
                   return [by = call.arguments.number("by")](Points points, const FitOptions&) {
                     for (double& z : points.z) z += by;
                     return fit(points, "nearest");
                   };
                 }});
  const StudyResults results =
      run_study(parse_study(hump + "[[corruption]]\n[[method]]\nformula = 'lifted(by={b})'\nsweep.b = [-2, "
                                   "0.5, 1]\ntune_on_truth = 'psnr'"),
                {}, catalogue);
  REQUIRE(results.shown(0, 0).size() == 1);
  CHECK(relative_error(results.mean(results.shown(0, 0)[0], "mae").mean, 0.5) < 1e-12);
  CHECK(mentions(to_latex(summary_table(results, 0)), "(tuned on the truth)"));
  CHECK(mentions(metric_figure(results, "mae").panels.at(0).series.at(0).label, "(tuned on the truth)"));
  CHECK(max_difference(sweep_figure(results, "mae").panels.at(0).series.at(0).y, std::vector{2.0, 0.5, 1.0}) <
        1e-12);
}

TEST_CASE("the costly metrics find the outliers and the radius") {
  const StudyResults results = run_study(parse_study(
      "metrics = ['recall', 'radius']\n[[data]]\nscene = 'cylinder'\nnodes = 200\n[[corruption]]\nsigma_z = "
      "1e-5\n"
      "outliers = { count = 5, size = 0.1, gap = 1 }\n[[method]]\nformula = 'rmtls(radius=0.6)'"));
  CHECK(results.runs[0].scores.recall == 1);
  CHECK(relative_error(results.runs[0].scores.radius, 40.184) < 1e-3);
}

TEST_CASE("an outside command is a method, and its faults are named") {
  const TemporaryFolder folder;
  write_file(folder.path() / "it's.xy", "0 1\n1 2\n2 4\n");
  const auto run = [&](const std::string& command) {
    const std::string toml =
        "[[data]]\nfile = \"it's.xy\"\n[[method]]\nlabel = 'x'\ncommand = '''" + command + "'''";
    return run_study(parse_study(toml, folder.path() / "a.toml"),
                     {.folder = folder.path(), .allow_commands = true})
        .runs[0];
  };
  for (const int lift : {1, 3}) {
    write_file(folder.path() / "lift.awk", "{ print $2 + " + std::to_string(lift) + " }");
    CHECK(run("awk -f lift.awk {input} > {output}").scores.mae == lift);
  }
  CHECK(run("sed 's/4/NaN/' {input} > {output}").scores.coverage == 2.0 / 3);
  CHECK(mentions(run("sort -r {input} > {output}").message, "keep the order"));
  CHECK(mentions(run("head -n 2 {input} > {output}").message, "2 heights for 3 sites"));
  CHECK(mentions(run("echo {region} >&2; exit 4; {input} {output}").message, "status 4: 0/2"));
  CHECK(mentions(run(": {input} {output}").message, "did not write"));
}

TEST_CASE("shards are read from the text or the launcher") {
  CHECK(parse_shard("2/5").index == 2);
  for (const char* bad : {"0/2", "3/2", "2", "1/2/3", "-1/2", ""})
    CHECK(mentions(refusal([&] { parse_shard(bad); }), "K/N"));
  const std::vector<std::pair<const char*, const char*>> variables = {{"OMPI_COMM_WORLD_RANK", "1"},
                                                                      {"OMPI_COMM_WORLD_SIZE", "2"},
                                                                      {"SLURM_ARRAY_TASK_ID", "7"},
                                                                      {"SLURM_ARRAY_TASK_MIN", "5"},
                                                                      {"SLURM_ARRAY_TASK_COUNT", "4"}};
  for (const auto& [name, value] : variables) setenv(name, value, 1);
  const Shard shard = parse_shard("auto");
  for (const auto& variable : variables) unsetenv(variable.first);
  CHECK(shard.index == 6);
  CHECK(shard.count == 8);
}

}  // namespace
}  // namespace scarp::test
