# scarp::scarp links every library, and <scarp/scarp.hpp> includes every public header.
add_library(scarp INTERFACE)
add_library(scarp::scarp ALIAS scarp)
target_link_libraries(scarp INTERFACE scarp::cli scarp::experiments)

file(GLOB_RECURSE SCARP_PUBLIC_HEADERS CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     framework/*.hpp operators/*.hpp solvers/*.hpp experiments/*.hpp)
list(FILTER SCARP_PUBLIC_HEADERS EXCLUDE REGEX "/(detail|examples|benchmarks)/")
list(TRANSFORM SCARP_PUBLIC_HEADERS REPLACE "(.+)" "#include \"scarp/\\1\"\n" OUTPUT_VARIABLE includes)
string(JOIN "" includes ${includes})
file(CONFIGURE OUTPUT ${SCARP_BUILD_INCLUDE_DIR}/scarp/scarp.hpp CONTENT "#pragma once\n\n${includes}")
