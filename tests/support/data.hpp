#pragma once

#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>

#include <doctest/doctest.h>

namespace scarp::test {

/// A file of the public data folder that SCARP_DATA names. Without that folder, says the test is skipped.
inline std::optional<std::filesystem::path> public_data(const std::string& name) {
  const char* folder = std::getenv("SCARP_DATA");
  if (folder != nullptr && *folder != '\0') return std::filesystem::path(folder) / name;
  MESSAGE("skipped, because SCARP_DATA is not set: " << name);
  return std::nullopt;
}

}  // namespace scarp::test
