# The libraries are shared and their headers include no one else's, so there is nothing more to find.
include(${CMAKE_CURRENT_LIST_DIR}/scarp-targets.cmake)
