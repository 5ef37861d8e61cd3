#include <gmock/gmock.h>

#include "kith/c.h"
#include "kith/loader.h"
#include "tests/support/child.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

TEST(CForks, AChildsWriterRefusesEveryCallAndCloses) {
  const Scratch scratch;
  Loader loader(scratch / "db");
  loader.add_arc("ann", "bo");
  loader.add_arc("bo", "ann");
  loader.add_checkin("ann", {.point = {1000, 0}});
  loader.finish();

  const char* const change = R"({"op": "add_keyword", "user": "ann", "keyword": "chess"})";
  kith_writer* const writer = kith_writer_open((scratch / "db").c_str(), nullptr, nullptr);
  kith_free(kith_commit(writer, change, nullptr));
  in_a_child([&] {
    kith_error* error = nullptr;
    EXPECT_EQ(kith_commit(writer, change, &error), nullptr);
    EXPECT_THAT(kith_error_message(error), ::testing::HasSubstr("after the fork"));
    EXPECT_FALSE(kith_compact(writer, nullptr, nullptr, nullptr));
    EXPECT_EQ(kith_writer_sequence(writer), 0);
    EXPECT_TRUE(kith_writer_close(writer, nullptr));
  });
  EXPECT_EQ(kith_writer_sequence(writer), 1);
  EXPECT_TRUE(kith_writer_close(writer, nullptr));
}

}  // namespace
}  // namespace kith::testing
