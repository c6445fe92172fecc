# Headers sit beside their sources; these links give them their installed names, scarp/framework/grid.hpp.
set(SCARP_BUILD_INCLUDE_DIR ${PROJECT_BINARY_DIR}/include)
file(MAKE_DIRECTORY ${SCARP_BUILD_INCLUDE_DIR}/scarp)
foreach(folder framework operators solvers experiments)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${SCARP_BUILD_INCLUDE_DIR}/scarp/${folder} SYMBOLIC)
endforeach()

function(scarp_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${SCARP_WERROR}>:-Werror>)
endfunction()

# scarp_precompile(TARGET [DONOR]): parses the standard headers once for the target, or reuses those of a donor with
# the same flags. That saves a quarter of GCC's time. Clang goes without, so its builds notice a missing #include.
function(scarp_precompile target)
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    return()
  elseif(ARGC GREATER 1)
    target_precompile_headers(${target} REUSE_FROM ${ARGV1})
  else()
    target_precompile_headers(${target} PRIVATE <algorithm> <any> <array> <chrono> <cmath> <filesystem> <fstream>
                              <functional> <map> <memory> <numeric> <optional> <span> <sstream> <string> <variant>
                              <vector> <fmt/core.h>)
  endif()
  target_compile_options(${target} PRIVATE -Wno-error=invalid-pch)
endfunction()

# scarp_cold(TARGET FOLDER...): GCC optimises these folders lightly, as their code only directs other code.
function(scarp_cold target)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources ${patterns})
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    set_source_files_properties(${sources} TARGET_DIRECTORY ${target} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

# scarp_search_path(PATHS target...): where these find scarp's libraries, both as built and as installed. Were the
# two to differ, CMake would pad the built one with an empty entry, and that loads libraries from the working folder.
function(scarp_search_path paths)
  set_target_properties(${ARGN} PROPERTIES INSTALL_RPATH "${paths}" INSTALL_RPATH_USE_LINK_PATH ON)
  if(NOT CMAKE_CONFIGURATION_TYPES)  # which build into other folders
    set_target_properties(${ARGN} PROPERTIES BUILD_WITH_INSTALL_RPATH ON)
  endif()
endfunction()

# scarp_library(NAME [EXCEPT folder...]): scarp::NAME from every source at or below the current folder.
# The libraries are shared and keep their Eigen symbols local, so that a user's own Eigen code, built for
# another alignment, is never linked in place of theirs.
function(scarp_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" EXCEPT)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  foreach(excluded ${arg_EXCEPT})
    list(FILTER sources EXCLUDE REGEX "^${excluded}")
  endforeach()
  set(target scarp_${name})
  add_library(${target} SHARED ${sources})
  add_library(scarp::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} VERSION ${PROJECT_VERSION}
                                             SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${SCARP_BUILD_INCLUDE_DIR}>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  target_link_options(${target} PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  target_link_libraries(${target} PRIVATE fmt::fmt)
  scarp_search_path($ORIGIN ${target})
  scarp_warnings(${target})
  scarp_precompile(${target})
endfunction()
