#pragma once

#include <string_view>

namespace scarp {

/// The library's version, as MAJOR.MINOR.PATCH.
std::string_view version();

}  // namespace scarp
