#include <gtest/gtest.h>
#include <sched.h>

#include <thread>

#include "storage/src/base/workers.h"

namespace kith {
namespace {

TEST(Workers, AreAsManyAsTheCoresOfTheAffinityMask) {
  // The mask is a thread's own, so no other test sees it.
  std::jthread([] {
    cpu_set_t mask{};
    ASSERT_EQ(sched_getaffinity(0, sizeof mask, &mask), 0);
    EXPECT_EQ(Workers().threads(), CPU_COUNT(&mask));
    CPU_ZERO(&mask);
    CPU_SET(sched_getcpu(), &mask);
    ASSERT_EQ(sched_setaffinity(0, sizeof mask, &mask), 0);
    EXPECT_EQ(Workers().threads(), 1);
  }).join();
}

}  // namespace
}  // namespace kith
