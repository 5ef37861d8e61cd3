// A writer or a loader that the child of a fork inherits.
#include <array>
#include <latch>
#include <optional>
#include <thread>

#include "kith/writer.h"
#include "tests/reliability/sample.h"
#include "tests/support/child.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

auto IsRefusedAsInherited() { return Fails(ErrorKind::InvalidArgument, "after the fork"); }

class Forks : public ::testing::Test {
 protected:
  Forks() { Sample::older().load(files, {.threads = 1}, db); }

  storage::FileSystem& files = storage::FileSystem::real();
  const Scratch scratch;
  const std::filesystem::path db = scratch / "db";
  const Transaction change{AddKeyword{"u1", "chess"}};
};

// Here a call that touched the writer's mutex, its thread or its disk would never return.
TEST_F(Forks, AChildRefusesAndDropsAWriterThatWasAtWork) {
  const auto disk = Sample::older().disk.copy();
  static thread_local bool is_to_stall = false;
  std::latch stalled(1);
  std::latch forked(1);
  disk->before = [&](MemoryFileSystem::Operation) {
    if (!std::exchange(is_to_stall, false)) return;
    stalled.count_down();
    forked.wait();
  };
  std::optional<Writer> writer(std::in_place, "db",
                               WriterOptions{.log_bytes = 1024, .file_system = disk.get()});
  for (int user = 0; Sample::open(*disk).counters().compactions == 0; ++user) {
    writer->commit({SetArc{"u1", std::to_string(user)}});
  }
  const uint64_t before = writer->sequence();
  std::jthread committer([&] {
    is_to_stall = true;
    writer->commit(change);
  });
  stalled.wait();
  in_a_child([&] {
    EXPECT_THAT([&] { writer->commit(change); }, IsRefusedAsInherited());
    EXPECT_THAT([&] { writer->commit_each({&change, 1}); }, IsRefusedAsInherited());
    EXPECT_THAT([&] { append_files(*writer, {}); }, IsRefusedAsInherited());
    EXPECT_THAT([&] { writer->compact(); }, IsRefusedAsInherited());
    EXPECT_THAT([&] { writer->sequence(); }, IsRefusedAsInherited());
    writer->close();
    writer.reset();
  });
  Writer another(db);
  in_a_child([&] { *writer = std::move(another); });
  forked.count_down();
  committer.join();
  EXPECT_EQ(writer->sequence(), before + 1);
}

TEST_F(Forks, AChildThatEndsLeavesItsParentTheLockAndTheLog) {
  std::optional<Writer> writer(std::in_place, db, WriterOptions{.auto_compact = false});
  // With so long a log, closing would replace it.
  writer->commit({SetAttribute{"u1", "notes", std::string(30'000, 'x')}});
  in_a_child([&] {
    writer.reset();
    EXPECT_THAT([&] { const Writer second(db); }, Fails(ErrorKind::Busy));
    Sample::older().load(files, {.threads = 1}, scratch / "own");
    EXPECT_EQ(Writer(scratch / "own").commit(change).sequence, 1);
  });
  EXPECT_THAT([&] { const Writer second(db); }, Fails(ErrorKind::Busy));
  writer->commit(change);
  EXPECT_EQ(Database(db).sequence(), 2);
}

TEST_F(Forks, AnIdleChildHoldsNoLockOnceItsParentIsGone) {
  std::array<int, 2> lifeline{};
  ASSERT_EQ(pipe(lifeline.data()), 0);
  in_a_child([&] {
    std::array<int, 2> started{};
    ASSERT_EQ(pipe(started.data()), 0);
    const Writer writer(db);
    char none = 0;
    const bool is_idler = fork() == 0;
    close(started[1]);
    close(lifeline[1]);
    // Both pipes only ever end. The writer's process goes without closing it, as a killed one does.
    _exit(static_cast<int>(read(is_idler ? lifeline[0] : started[0], &none, 1)));
  });
  EXPECT_NO_THROW(Writer(db).close());
  for (const int end : lifeline) close(end);
}

TEST_F(Forks, AChildRefusesAndDropsALoader) {
  std::optional<Loader> loader(std::in_place, scratch / "new");
  loader->add_arc("ann", "bo");
  loader->add_checkin("ann", {.point = {1000, 0}});
  in_a_child([&] {
    EXPECT_THAT([&] { loader->add_arc("bo", "cy"); }, IsRefusedAsInherited());
    EXPECT_THAT([&] { loader->finish(); }, IsRefusedAsInherited());
    loader.reset();
  });
  loader->add_arc("bo", "ann");
  EXPECT_EQ(loader->finish().database.users, 2);
}

TEST_F(Forks, AChildThatLeavesACallbackRemovesNothingOfItsParents) {
  std::optional<pid_t> child;
  const auto progress = [&](std::string_view stage, double) {
    if (stage != "publishing" || child) return;
    child = fork();
    if (child == 0) throw Error(ErrorKind::Cancelled, "the child is done");
    waitpid(*child, nullptr, 0);
  };
  try {
    Sample::newer().load(files, {.threads = 1, .progress = progress}, db);
  } catch (const Error&) {
    if (child == 0) _exit(0);
    throw;
  }
  ASSERT_TRUE(child);
  EXPECT_EQ(what_it_holds(files, db), Holds::Newer);
}

}  // namespace
}  // namespace kith::testing
