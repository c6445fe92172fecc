#include "scarp/framework/version.hpp"

namespace scarp {

std::string_view version() { return SCARP_VERSION; }

}  // namespace scarp
