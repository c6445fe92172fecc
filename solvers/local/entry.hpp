#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "scarp/framework/catalogue.hpp"
#include "scarp/solvers/local/moving_fit.hpp"

namespace scarp {

/// What a selection rule is built from, once for each fit.
struct RuleContext {
  /// With the fallbacks filled in.
  const Arguments& arguments;
  const Points& points;
  /// The rest of the method.
  const MovingFit& fit;
  std::uint64_t seed;
};

/// The catalogue entry of MTLS with your rule. It takes the parameters of `mtls`, and cross-validation
/// chooses a radius left out.
///
///     catalogue.add(moving_fit_entry("no-peaks", "MTLS without each window's highest sample", rule));
Catalogue::Entry moving_fit_entry(std::string name, std::string summary, SelectionRule rule);

/// The same for a rule with parameters. One with the name of a parameter of `mtls` replaces it, which changes
/// its fallback or its search range.
Catalogue::Entry moving_fit_entry(std::string name, std::string summary, std::vector<Parameter> parameters,
                                  std::function<SelectionRule(const RuleContext&)> make_rule);

/// The radii of windows that typically hold from `fewest` to `most` of the points.
SearchRange radius_range(const Points& points, std::size_t fewest, std::size_t most);

}  // namespace scarp
