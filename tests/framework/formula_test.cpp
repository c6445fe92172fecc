#include "scarp/framework/formula.hpp"

#include <doctest/doctest.h>

#include "scarp/framework/catalogue.hpp"
#include "support/checks.hpp"

namespace scarp::test {
namespace {

Catalogue small_catalogue() {
  using Kind = Catalogue::Kind;
  const auto unused = [](const TermContext&) -> Objective { throw Error("not built in this test"); };
  Catalogue catalogue;
  catalogue.add({"l1", Kind::fidelity, "", {}, unused});
  catalogue.add({"framelet", Kind::regularizer, "", {{"levels", "", "1"}}, unused});
  catalogue.add({"reweighted", Kind::modifier, "", {}, unused});
  catalogue.add({.name = "mls", .kind = Kind::method, .make_method = [](const Call&, const Catalogue&) {
                   return Method();
                 }});
  return catalogue;
}

std::string refusal_of(const std::string& text) {
  return refusal([&] { small_catalogue().check(parse_formula(text)); });
}

TEST_CASE("a formula is read into weights, names, arguments and settings") {
  const Formula formula = parse_formula(" l1+5e-1 * framelet( levels = 2,bands=1/2.5 ) ;basis=cubic");
  REQUIRE(formula.calls.size() == 2);
  CHECK_FALSE(formula.calls[0].weight);
  CHECK(formula.calls[1].weight == 0.5);
  CHECK(formula.calls[1].arguments.integer("levels", 1, 6) == 2);
  CHECK(formula.calls[1].arguments.numbers("bands") == std::vector{1.0, 2.5});
  CHECK(with_settings({}, formula.settings).basis == Basis::cubic);
}

TEST_CASE("a formula is written so that it reads back the same") {
  for (const std::string text :
       {"l1 + 0.1*reweighted(hessian, scale=1e-09)", "0.30000000000000004*a + 1e+20*b(k=-2)",
        "densified(distance=3, l2 + tv; basis=cubic, tol=0.01); solver=cg"}) {
    CHECK(to_string(parse_formula(text)) == text);
  }
}

TEST_CASE("bad syntax is refused with its place") {
  CHECK(mentions(refusal_of("l1 + "), "character 6: expected a name"));
  CHECK(mentions(refusal_of("l1 + 0.5 framelet"), "expected '*'"));
  CHECK(mentions(refusal_of("l1 + -1*framelet"), "negative"));
  CHECK(mentions(refusal_of("l1 + 1e999*framelet"), "finite"));
  CHECK(mentions(refusal_of("l1 + framelet(2)"), "name=value"));
  CHECK(mentions(refusal_of("l1 + framelet(levels=1, levels=2)"), "twice"));
  std::string deep;
  for (int i = 0; i < 10000; ++i) deep += "a(";
  CHECK(mentions(refusal_of(deep), "nests more than 16"));
}

TEST_CASE("a misspelling is refused with the nearest valid name") {
  CHECK(refusal_of("l1 + reweighted(framelet(levels=2))").empty());
  CHECK(mentions(refusal_of("l1 + framlet"), "did you mean 'framelet'"));
  CHECK(mentions(refusal_of("l1 + reweighted(framelet(level=2))"), "did you mean 'levels'"));
  CHECK(mentions(refusal_of("l1; bases=cubic"), "did you mean 'basis'"));
  CHECK(mentions(refusal_of("l1; basis=cubik"), "did you mean 'cubic'"));
}

TEST_CASE("a sum that means nothing is refused") {
  CHECK(mentions(refusal_of("framelet"), "add a fidelity"));
  CHECK(mentions(refusal_of("mls + framelet"), "whole method"));
  CHECK(mentions(refusal_of("l1 + reweighted(2*framelet)"), "weight outside"));
  CHECK(mentions(refusal_of("l1 + reweighted"), "takes 1 formula"));
  CHECK(mentions(refusal([] { small_catalogue().add_regularizer("l1", "", {}); }), "taken"));
}

TEST_CASE("an argument of the wrong kind is refused by name") {
  const Arguments arguments = parse_formula("a(n=nan, k=2.5, m=-1)").calls[0].arguments;
  CHECK(mentions(refusal([&] { arguments.number("n"); }), "n must be a finite number"));
  CHECK(mentions(refusal([&] { arguments.integer("k", 1, 9); }), "whole number from 1 to 9"));
  CHECK(mentions(refusal([&] { arguments.positive("m"); }), "positive"));
  CHECK(mentions(refusal([&] { arguments.text("absent"); }), "absent is needed"));
}

}  // namespace
}  // namespace scarp::test
