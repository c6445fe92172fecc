#include "program.hpp"
#include "scarp/framework/version.hpp"
#include "scarp/solvers/fit.hpp"
#include "support/checks.hpp"

namespace scarp::test {
namespace {

TEST_CASE_FIXTURE(Workspace, "help, the version and misspelt commands") {
  CHECK(scarp("--version").out == "scarp " + std::string(version()) + "\n");
  CHECK(mentions(scarp("--help").out, "reproduce"));
  CHECK(mentions(scarp("fit --help").out, "--max-distance D"));
  CHECK(scarp("help fit").out == scarp("fit -h").out);
  CHECK(scarp("").status == 2);
  CHECK(mentions(scarp("fitt").err, "did you mean 'fit'"));
  CHECK(mentions(scarp("fit").err, "INPUT is missing"));
  CHECK(mentions(scarp("scene weding-cake").err, "did you mean 'wedding-cake'"));
  CHECK(mentions(scarp("reproduce rmtl -o out").err, "did you mean 'rmtls'"));
  CHECK(mentions(scarp("reproduce all").err, "--output DIR is missing"));
}

TEST_CASE_FIXTURE(Workspace, "list shows every name and parameter") {
  const std::string list = scarp("list").out;
  for (const Catalogue::Entry& entry : builtin_catalogue().entries()) {
    CHECK(mentions(list, "\n  " + entry.name + " "));
    for (const Parameter& parameter : entry.parameters) CHECK(mentions(list, " " + parameter.name + "="));
  }
  CHECK(mentions(list, "wedding-cake"));
}

TEST_CASE_FIXTURE(Workspace, "a paper is reproduced without gnuplot, and agrees with its published table") {
  REQUIRE(scarp("reproduce trmtls --quick -o out", "PATH=/nonexistent").status == 0);
  for (const char* name :
       {"index.html", "table1.csv", "table5.csv", "fig9.gp", "studies/trmtls-table4.toml"}) {
    CHECK(has(std::string("out/") + name));
  }
  CHECK(mentions(read("out/claims.csv"), "The published numbers are reproduced within 1%,holds,"));
  CHECK(mentions(read("out/claims.csv"), "by 1% or more,does not hold,"));
}

TEST_CASE_FIXTURE(Workspace, "a wrong --data folder is refused before any work") {
  const Outcome run = scarp("reproduce rmtls -o out --data nowhere");
  CHECK(run.status == 2);
  CHECK(mentions(run.err, "nowhere/nist-tls-spheres"));
  CHECK(!has("out"));
}

}  // namespace
}  // namespace scarp::test
