// A database on NFS or FUSE.
#include <algorithm>
#include <optional>

#include "kith/writer.h"
#include "tests/reliability/sample.h"
#include "tests/support/errors.h"

namespace kith::testing {
namespace {

using DiskKind = MemoryFileSystem::Kind;

Writer writer_on(MemoryFileSystem& disk) {
  return Writer("db", {.auto_compact = false, .file_system = &disk});
}

size_t generations_on(MemoryFileSystem& disk) {
  return std::ranges::count_if(disk.list("db"),
                               [](const std::string& name) { return name.starts_with("gen-"); });
}

class Mounted : public ::testing::TestWithParam<DiskKind> {
 protected:
  Mounted() { disk->kind = GetParam(); }

  const std::unique_ptr<MemoryFileSystem> disk = Sample::older().disk.copy();
};
INSTANTIATE_TEST_SUITE_P(NfsOrFuse, Mounted, ::testing::Values(DiskKind::Nfs, DiskKind::Fuse));

TEST_P(Mounted, ASecondWriterOrLoadIsRefused) {
  disk->remove("db/LOCK");  // as in a database of an earlier release
  const Writer first = writer_on(*disk);
  EXPECT_THAT([&] { writer_on(*disk); }, Fails(ErrorKind::Busy));
  EXPECT_THAT([&] { Sample::newer().load(*disk); }, Fails(ErrorKind::Busy));

  const Loader load("new", {.file_system = disk.get()});
  EXPECT_THAT([&] { Sample::newer().load(*disk, {}, "new"); }, Fails(ErrorKind::Busy));
}

TEST_P(Mounted, AFailedLoadOrWriterLeavesNoTrace) {
  disk->remove("db/LOCK");
  disk->create_directory("empty");
  const std::vector<std::string> before = disk->paths();
  for (const char* directory : {"db", "empty", "new/db"}) {
    const Loader dropped(directory, {.overwrite = true, .file_system = disk.get()});
  }
  EXPECT_THAT([&] { Writer("empty", {.file_system = disk.get()}); }, Fails(ErrorKind::NotFound));
  EXPECT_EQ(disk->paths(), before);
}

TEST_P(Mounted, AReaderOfAnOldGenerationStopsNoWriter) {
  std::optional<Database> reader = Sample::open(*disk);
  for (uint64_t round = 1; round <= 2; ++round) {
    Writer writer = writer_on(*disk);
    writer.compact();
    EXPECT_EQ(writer.commit({RemoveUser{"u2"}}).sequence, round);
    EXPECT_EQ(generations_on(*disk), 2);
  }
  Sample::newer().load(*disk, {.discard_changes = true});
  EXPECT_EQ(what_it_holds(*disk), Holds::Newer);
  EXPECT_EQ(Sample::transcript_of(*reader), Sample::older().transcript);

  // The hidden files go with their reader, but stay if its machine fails.
  const auto crashed = disk->copy();
  reader.reset();
  for (MemoryFileSystem* left : {disk.get(), crashed.get()}) {
    writer_on(*left).close();
    EXPECT_EQ(left->paths().size(), kPathsOfADatabase);
  }
}

TEST_P(Mounted, AnErasureThatFailsForAnotherCauseIsReported) {
  const Database reader = Sample::open(*disk);
  Writer writer = writer_on(*disk);
  writer.commit({RemoveUser{"u2"}});
  disk->before = [&, is_looking = false](MemoryFileSystem::Operation operation) mutable {
    if (operation != MemoryFileSystem::Operation::Remove || std::exchange(is_looking, true)) return;
    const bool is_published = Sample::open(*disk).counters().compactions > 0;
    is_looking = false;
    if (is_published) throw Error(ErrorKind::Io, "injected");
  };
  EXPECT_THAT([&] { writer.compact(); }, Fails(ErrorKind::Io, "delete that folder"));
  disk->before = {};
  writer.compact();

  // Now only hidden files are left, and it is not their reader who keeps them.
  writer.close();
  disk->before = [](MemoryFileSystem::Operation operation) {
    if (operation == MemoryFileSystem::Operation::Remove) throw Error(ErrorKind::Io, "injected");
  };
  EXPECT_THAT([&] { writer_on(*disk); }, Fails(ErrorKind::Io, "delete that folder"));
}

}  // namespace
}  // namespace kith::testing
