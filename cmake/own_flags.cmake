# Some flags that a user gives for their own code would break scarp's, so scarp's folders go without them.
# With AVX, Eigen allocates differently from the Eigen inside Ceres, and an object that crosses over crashes;
# scarp picks its vector code at run time instead. Fast maths drops the tests for NaN.
set(unsafe_flag "-(march=[^ ]+|mavx[^ ]*|mfma|ffast-math|ffinite-math-only|Ofast)")
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
get_directory_property(inherited_options COMPILE_OPTIONS)
if("${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${inherited_options}" MATCHES "${unsafe_flag}")
  message(STATUS "scarp's own sources are built without ${CMAKE_MATCH_0} and the like")
  foreach(flags CMAKE_CXX_FLAGS CMAKE_CXX_FLAGS_${build_type})
    string(REGEX REPLACE "${unsafe_flag}" "" ${flags} "${${flags}}")
  endforeach()
  list(FILTER inherited_options EXCLUDE REGEX "${unsafe_flag}")
  set_directory_properties(PROPERTIES COMPILE_OPTIONS "${inherited_options}")
endif()

# Inside a project that names no build type, scarp is still optimised.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  add_compile_options(-O3 -DNDEBUG)
endif()
