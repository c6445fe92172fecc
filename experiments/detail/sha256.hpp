#pragma once

#include <string>
#include <string_view>

namespace scarp::detail {

/// In hexadecimal, as sha256sum prints it (FIPS 180-4).
std::string sha256(std::string_view bytes);

}  // namespace scarp::detail
