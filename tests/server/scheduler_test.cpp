#include "tools/server/scheduler.h"

#include <gtest/gtest.h>

#include <atomic>
#include <functional>
#include <thread>
#include <vector>

#include "query/src/context/budget.h"
#include "tools/server/http/exchange.h"
#include "tools/server/server.h"

namespace kith::server {
namespace {

static_assert(Settings::kUsualSteps == Budget::kDefaultSteps);

constexpr Seconds kForEver{1e12};

void await(const std::function<bool()>& holds) {
  while (!holds()) std::this_thread::yield();
}

/// A request on a thread of its own, whose work lasts until it is released or stopped.
struct Caller {
  explicit Caller(Scheduler& scheduler, Seconds time = kForEver)
      : thread([this, &scheduler, time](const std::stop_token& abandoned) {
          try {
            scheduler.run({time}, abandoned, [&](const std::stop_token& stop) {
              ++starts;
              await([&] { return is_released || stop.stop_requested(); });
              if (!is_released) throw Error(ErrorKind::Cancelled, "stopped");
            });
            status = 200;
          } catch (const Refused& refused) {
            status = refused.status;
          } catch (const Error&) {
            status = 499;
          }
        }) {}

  unsigned finish() {
    is_released = true;
    return outcome();
  }
  unsigned outcome() const {
    await([&] { return status != 0; });
    return status;
  }

  std::atomic<int> starts = 0;
  std::atomic<bool> is_released = false;
  std::atomic<unsigned> status = 0;
  std::jthread thread;
};

/// Whatever runs at a tick has outlasted its lane.
const std::vector<Scheduler::LaneLimits> kTwoLanes{{"short"}, {"long"}};

TEST(Scheduler, AdmitsInOrderAndRefusesPastItsLimit) {
  Scheduler scheduler(kTwoLanes, 2, kForEver);
  Caller first(scheduler);
  await([&] { return first.starts == 1; });
  Caller second(scheduler);
  await([&] { return scheduler.loads()[0].waiting == 1; });
  Caller third(scheduler);
  await([&] { return scheduler.loads()[0].waiting == 2; });
  EXPECT_EQ(Caller(scheduler).outcome(), 503);

  EXPECT_EQ(first.finish(), 200);
  await([&] { return second.starts == 1; });
  third.thread.request_stop();
  EXPECT_EQ(third.outcome(), 499);
  EXPECT_EQ(third.starts, 0);
  EXPECT_EQ(second.finish(), 200);
  EXPECT_EQ(scheduler.loads()[0].running + scheduler.loads()[0].waiting, 0);
}

TEST(Scheduler, MovesLongWorkAsideAndRestartsItOnlyIfThereIsNoRoom) {
  Scheduler scheduler(kTwoLanes, 2, kForEver);
  Caller moved(scheduler);
  await([&] { return moved.starts == 1; });
  scheduler.tick();
  Caller displaced(scheduler);
  await([&] { return displaced.starts == 1; });
  scheduler.tick();
  await([&] { return scheduler.loads()[1].waiting == 1; });
  EXPECT_EQ(Caller(scheduler).finish(), 200);

  EXPECT_EQ(moved.finish(), 200);
  EXPECT_EQ(moved.starts, 1);
  await([&] { return displaced.starts == 2; });
  scheduler.tick();
  EXPECT_EQ(displaced.finish(), 200);
  EXPECT_EQ(displaced.starts, 2);
}

TEST(Scheduler, EndsAWaitWhenItsTimeHasRunOut) {
  Scheduler scheduler(kTwoLanes, 2, kForEver);
  const Caller first(scheduler);
  await([&] { return first.starts == 1; });
  const Caller late(scheduler, Seconds(0.001));
  EXPECT_EQ(late.outcome(), 503);
  EXPECT_EQ(late.starts, 0);
}

TEST(Scheduler, LetsOthersPassWorkThatIsSlowToStop) {
  Scheduler scheduler({{"short"}, {"long", 0}}, 2, kForEver);
  std::atomic<bool> has_begun = false;
  std::atomic<bool> may_end = false;
  const std::jthread deaf([&] {
    const auto work = [&](const std::stop_token& /*unheard*/) {
      has_begun = true;
      await([&] { return may_end.load(); });
    };
    EXPECT_THROW(scheduler.run({Seconds(0)}, {}, work), Refused);
  });
  await([&] { return has_begun.load(); });
  scheduler.tick();
  EXPECT_EQ(Caller(scheduler).finish(), 200);
  may_end = true;
}

TEST(Scheduler, StopsWorkForGoodAfterTheLongestTime) {
  Scheduler scheduler(kTwoLanes, 2, {});
  Caller caller(scheduler);
  await([&] {
    scheduler.tick();
    return caller.status != 0;
  });
  EXPECT_EQ(caller.outcome(), 503);
  EXPECT_EQ(caller.starts, 1);
}

}  // namespace
}  // namespace kith::server
