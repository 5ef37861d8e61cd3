// The input is lines for `kith apply`. Each is parsed and committed, and the result is checked.
#include "kith/formats.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/random_network.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace kith;
  using namespace kith::testing;
  static const auto loaded = [] {
    auto disk = std::make_unique<MemoryFileSystem>();
    random_network(1, 14).load("db", {.page_size = 1024, .threads = 1, .file_system = disk.get()});
    return disk;
  }();
  const auto disk = loaded->copy();
  Writer writer("db", {.auto_compact = false, .log_bytes = 1024, .file_system = disk.get()});
  uint64_t commits = 0;
  for (std::string_view text = fuzzed_text(data, size); !text.empty();) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    try {
      writer.commit(parse_transaction(line, false));
      ++commits;
    } catch (const Error& error) {
      const ErrorKind kind = error.kind();
      insist(kind == ErrorKind::BadInput || kind == ErrorKind::UnknownTopic ||
                 kind == ErrorKind::LimitExceeded,
             "a bad line is only refused");
    }
  }
  if (commits == 0) return 0;
  if (size % 4 == 0) writer.compact({.threads = 1});
  const Database database("db", {.file_system = disk.get()});
  insist(database.sequence() == commits, "only a commit takes a number");
  database.check();
  return 0;
}
