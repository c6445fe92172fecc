# The installed CMake package, and the Debian package.
set(scarp_libraries framework io operators solvers experiments cli)
list(TRANSFORM scarp_libraries PREPEND scarp_)

foreach(header ${SCARP_PUBLIC_HEADERS})
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/scarp/${folder})
endforeach()
install(FILES ${SCARP_BUILD_INCLUDE_DIR}/scarp/scarp.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/scarp)

# Relative search paths, so that the installed tree can be moved.
file(RELATIVE_PATH from_bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
scarp_search_path("$ORIGIN/${from_bin_to_lib};$ORIGIN/../lib" scarp_program)
install(TARGETS scarp scarp_program ${scarp_libraries} EXPORT scarp)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/scarp)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(scarp-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT scarp NAMESPACE scarp:: FILE scarp-targets.cmake DESTINATION ${package_folder})
install(FILES cmake/scarp-config.cmake ${PROJECT_BINARY_DIR}/scarp-config-version.cmake
        DESTINATION ${package_folder})

install(DIRECTORY experiments/papers/studies DESTINATION ${CMAKE_INSTALL_DATADIR}/scarp)
install(DIRECTORY experiments/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/scarp PATTERN "build*" EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md CHANGELOG.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The scarp project" CACHE STRING "The Debian package's maintainer")
  set(CPACK_PACKAGE_DESCRIPTION "The scarp program, its C++ libraries and headers, and its manual.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot, fonts-dejavu-core")
  if(GDAL_FOUND)
    # It is loaded at run time, so dpkg-shlibdeps does not see it.
    get_target_property(gdal_configurations GDAL::GDAL IMPORTED_CONFIGURATIONS)
    get_target_property(gdal_name GDAL::GDAL IMPORTED_SONAME_${gdal_configurations})
    string(REPLACE ".so." "" gdal_package ${gdal_name})
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", ${gdal_package}")
  endif()
  include(CPack)
endif()
