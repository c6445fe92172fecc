scarp_library(cli EXCEPT main.cpp large_pages.cpp)
target_link_libraries(scarp_cli PUBLIC scarp::solvers PRIVATE scarp::experiments Boost::program_options)

add_executable(scarp_program main.cpp large_pages.cpp)
set_target_properties(scarp_program PROPERTIES OUTPUT_NAME scarp EXPORT_NAME program)
target_link_libraries(scarp_program PRIVATE scarp::cli)
scarp_warnings(scarp_program)
