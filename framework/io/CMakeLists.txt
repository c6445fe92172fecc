scarp_library(io)
target_link_libraries(scarp_io PUBLIC scarp::framework)
