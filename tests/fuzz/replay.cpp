// In a build without libFuzzer, runs a target on each of the files that it is given.
#include <span>
#include <string>

#include "tests/fuzz/fuzzer.h"
#include "tests/support/scratch.h"

int main(int argc, char** argv) {
  for (const char* path : std::span(argv, argv + argc).subspan(1)) {
    const std::string input = kith::testing::read_file(path);
    LLVMFuzzerTestOneInput(reinterpret_cast<const uint8_t*>(input.data()), input.size());
  }
  return argc > 1 ? 0 : 2;
}
