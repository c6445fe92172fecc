cmake_minimum_required(VERSION 3.22)
project(scarp VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Curves and surfaces from scattered, noisy measurements")

option(SCARP_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SCARP_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(framework)
add_subdirectory(operators)
add_subdirectory(solvers)
add_subdirectory(experiments)
include(cmake/umbrella.cmake)

if(SCARP_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(experiments/examples)
  add_subdirectory(experiments/benchmarks)
endif()
