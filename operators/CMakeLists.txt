scarp_library(operators)
target_link_libraries(scarp_operators PUBLIC scarp::framework)
