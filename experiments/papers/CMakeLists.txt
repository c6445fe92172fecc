# The papers are part of the program. Their study files are compiled in, so that it finds them anywhere.
file(GLOB studies CONFIGURE_DEPENDS studies/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${studies})
set(entries "")
foreach(study ${studies})
  get_filename_component(name ${study} NAME_WE)
  file(READ ${study} text)
  string(APPEND entries "{\"${name}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(detail/shipped_studies.cpp.in shipped_studies.cpp @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
target_sources(scarp_cli PRIVATE ${sources} ${CMAKE_CURRENT_BINARY_DIR}/shipped_studies.cpp)
