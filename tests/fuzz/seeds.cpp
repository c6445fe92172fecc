// fuzz_seeds FOLDER: writes the tests' samples to FOLDER/FORMAT/.

#include <filesystem>
#include <iostream>

#include "framework/io/samples.hpp"
#include "scarp/framework/io/atomic_file.hpp"

int main(int count, char** arguments) try {
  const std::filesystem::path folder = count > 1 ? arguments[1] : "seeds";
  int number = 0;
  for (const auto& sample : scarp::test::all_samples()) {
    std::filesystem::create_directories(folder / sample.format);
    scarp::write_file(folder / sample.format / std::to_string(++number), sample.bytes);
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
