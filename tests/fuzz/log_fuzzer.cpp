// The input damages a log, three bytes an edit: two of offset, and one to flip by. If its first
// byte is even, the edits are to the file, which must then be refused or give a whole prefix. If it
// is odd they are to the records, whose checksums are then put right, so that they reach the
// decoders.
#include <fmt/format.h>

#include "kith/writer.h"
#include "storage/src/log/log.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/random_network.h"

namespace kith::testing {
namespace {

constexpr uint64_t kUsersLoaded = 14;
constexpr uint64_t kCommits = 30;

struct Changed {
  MemoryFileSystem disk;
  uint64_t load_id = 0;
  std::string folder;

  Changed() {
    random_network(1, kUsersLoaded)
        .load("db", {.page_size = 1024, .threads = 1, .file_system = &disk});
    Writer writer("db", {.auto_compact = false, .log_bytes = 4096, .file_system = &disk});
    for (uint64_t i = 0; i < kCommits; ++i) {
      const std::string id = fmt::format("n{}", i);
      writer.commit({SetArc{id, "u1", {{"x", 0.5}}}, SetArc{id, "u2"}, AddKeyword{id, "a"},
                     AddCheckin{id, Point{5, 0}, 1, 7, 7, {"inn"}}, RemoveCheckins{"u3", 0, 9}});
    }
    load_id = Database("db", {.file_system = &disk}).info().load_id;
    folder = fmt::format("db/gen-{:016x}", load_id);
    unflushed = disk.copy();
  }

  /// From before the writer closed, and so with records in its log.
  std::unique_ptr<MemoryFileSystem> unflushed;
};

void flip(std::string& bytes, std::string_view edit) {
  const size_t offset = static_cast<uint8_t>(edit[0]) * 256U + static_cast<uint8_t>(edit[1]);
  char& byte = bytes[offset % bytes.size()];
  byte = static_cast<char>(byte ^ edit[2]);
}

void damage_records(const Changed& changed, MemoryFileSystem& disk, std::string_view edits) {
  std::vector<std::string> records =
      storage::read_log(changed.folder, changed.load_id, {}, disk).records;
  for (; edits.size() >= 3; edits.remove_prefix(3)) {
    flip(records[static_cast<uint8_t>(edits[0]) % records.size()], edits);
  }
  storage::LogWriter log(changed.folder, changed.load_id, storage::bytes_of(records.front()), 8192,
                         disk);
  for (size_t i = 1; i < records.size(); ++i) log.append(storage::bytes_of(records[i]));
}

}  // namespace
}  // namespace kith::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace kith;
  using namespace kith::testing;
  static const Changed changed;
  if (size == 0) return 0;
  const auto disk = changed.unflushed->copy();
  const bool passes_checksums = data[0] % 2 == 1;
  std::string_view edits = fuzzed_text(data + 1, size - 1);
  if (passes_checksums) damage_records(changed, *disk, edits);
  for (; !passes_checksums && edits.size() >= 3; edits.remove_prefix(3)) {
    flip(disk->contents(changed.folder + "/changes.log"), edits);
  }
  try {
    const Database database("db", {.file_system = disk.get()});
    insist(passes_checksums || database.info().users == kUsersLoaded + database.sequence(),
           "a damaged log gives a whole prefix, or an error");
    for (const Method method : {Method::Walk, Method::Index}) {
      database.query({.user = "u1", .keywords = {"a"}, .k = 2, .max_distance = 400},
                     {.method = method, .details = true});
    }
    database.visits("n29");
    database.check();
  } catch (const Error& error) {
    insist(passes_checksums || error.kind() == ErrorKind::Corrupt, "damage is called damage");
  }
  return 0;
}
