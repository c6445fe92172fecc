#include <doctest/doctest.h>

#include "program.hpp"
#include "support/checks.hpp"

namespace scarp::test {
namespace {

TEST_CASE("info describes what is read from a pipe") {
  const Outcome outcome = Workspace().scarp("info -", R"(printf 'x (mm);z (nm)\n1,5;7\n2;\n4;-3\n' |)");
  CHECK(outcome.status == 0);
  CHECK(outcome.out ==
        "format      semicolon-separated text with decimal commas\n"
        "kind        curve\n"
        "points      2\n"
        "skipped     1\n"
        "x           1.5 to 4 mm\n"
        "z           -3 to 7 nm\n"
        "columns     x (mm), z (nm)\n");
}

TEST_CASE("convert carries a grid and its gap through other formats, and never interpolates") {
  const Workspace here;
  const std::string rows = "10 20 1\n12 20 2\n14 20 3\n10 22 4\n12 22 NaN\n14 22 6\n";
  here.write("a.xyz", rows);
  REQUIRE(here.scarp("convert a.xyz b.asc").status == 0);
  REQUIRE(here.scarp("convert b.asc c.x3p").status == 0);
  CHECK(here.scarp("convert c.x3p -").out == rows);
  CHECK(here.scarp("convert a.xyz a.xyz").status == 2);

  here.write("scattered.xyz", "0 0 1\n1 0.3 2\n2.4 1 3\n");
  CHECK(mentions(here.scarp("convert scattered.xyz d.asc").err, "scarp fit"));
  CHECK(!here.has("d.asc"));
}

}  // namespace
}  // namespace scarp::test
