#include "scarp/framework/penalty.hpp"

#include "scarp/framework/errors.hpp"

namespace scarp {

Derivatives Penalty::derivatives(double /*t*/) const { throw InputError("this penalty has no derivatives"); }

}  // namespace scarp
