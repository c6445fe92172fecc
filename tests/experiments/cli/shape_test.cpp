#include "program.hpp"
#include "support/checks.hpp"

using namespace scarp::test;

TEST_CASE("shape prints the figures, and writes the report and the distances") {
  const Workspace work;
  work.write("ring.csv", "x,z\n6,2\n-4,2\n1,7\n1,-3\n4,6\n-3,5\n1,4\n");
  const Outcome circle = work.scarp("shape circle ring.csv --loss robust --report r.json --residuals d.csv");
  CHECK(circle.status == 0);
  CHECK(mentions(circle.out, "center             1 2 "));
  CHECK(mentions(circle.out, "radius             5 "));
  CHECK(mentions(work.read("r.json"), "\"radius_error\""));
  CHECK(max_difference(rows_of(work.read("d.csv")).at(6), std::vector<double>{1, 4, -3, 1}) < 1e-12);

  work.write("line.csv", "1,2\n2,4\n3,5\n4,4\n5,5\n");
  CHECK(mentions(work.scarp("shape line line.csv --errors-in z").out, "slope              0.6  +- 0.283"));
}

TEST_CASE("shape refuses bad usage, and leaves its input whole") {
  const Workspace work;
  work.write("line.csv", "1,2\n2,4\n3,6\n");
  for (const char* arguments : {"shape spere line.csv", "shape sphere line.csv", "shape circle line.csv",
                                "shape line line.csv --residuals line.csv"}) {
    CAPTURE(arguments);
    CHECK(work.scarp(arguments).status == 2);
  }
  CHECK(work.read("line.csv") == "1,2\n2,4\n3,6\n");
}
