scarp_library(framework EXCEPT io/)
target_compile_definitions(scarp_framework PRIVATE SCARP_VERSION="${PROJECT_VERSION}")
# Public, because a user's penalty is vectorised in the user's own source file. No result changes.
target_compile_options(scarp_framework PUBLIC -fopenmp-simd -fno-math-errno -fno-trapping-math)
target_link_libraries(scarp_framework PRIVATE OpenMP::OpenMP_CXX nlohmann_json::nlohmann_json)

add_subdirectory(io)
