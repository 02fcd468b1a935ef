// fuzz_TARGET FOLDER, in a build without libFuzzer: gives the target each file in the folder.

#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>

#include "tests/fuzz/harness.h"

int main(int argc, char** argv) {
  atl::fuzz::Require(argc == 2 && !std::filesystem::is_empty(argv[1]), "a folder has the inputs");
  for (const std::filesystem::path& path : std::filesystem::directory_iterator(argv[1])) {
    std::cout << path.native() << std::endl;
    std::ostringstream bytes;
    bytes << std::ifstream(path).rdbuf();
    atl::fuzz::Try(bytes.str());
  }
  return 0;
}
