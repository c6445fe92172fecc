#include "scarp/solvers/fit.hpp"

namespace scarp {

const Catalogue& builtin_catalogue() {
  static const Catalogue builtin = [] {
    Catalogue catalogue;
    return catalogue;
  }();
  return builtin;
}

}  // namespace scarp
