// The watcher's work, which one thread does at a time.
//
// It goes in rounds. A round moves to the newest snapshot, raises doubts about the queries that the
// commits can affect, and examines each of those within a small allowance. What that leaves
// undecided goes to a lane, and later rounds go on meanwhile.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>

#include "engine/src/watch/dependencies.h"
#include "engine/src/watch/lane.h"
#include "kith/watcher.h"

namespace kith::watch {

/// Those of the watcher's own thread, which is lane 0, and of lane 1. Lane 2 has the query's whole
/// budget. So a query waits for no search that may take much longer than its own. Tests shrink
/// these.
struct Allowances {
  Allowance quick{.steps = 500, .seconds = 0.01};
  Allowance medium{.steps = 10'000, .seconds = 0.25};
  /// How many searches lanes 1 and 2 run at a time. Each may take a query's whole memory.
  std::array<size_t, 2> at_once{2, 4};

  Allowance of(size_t lane) const { return lane == 0 ? quick : lane == 1 ? medium : Allowance(); }
  /// The first lane that would have been enough for a search that ended in lane `used`.
  size_t lane_for(uint64_t steps, double seconds, size_t used) const;
};

class Follower {
 public:
  /// `bell` must outlive it.
  Follower(Database snapshot, Doorbell& bell, Allowances allowances);

  /// These three are for the time between two rounds.
  void add(std::shared_ptr<Standing> standing);
  void remove(Standing& standing);
  /// Returns whether the snapshot is another one.
  bool move_to(const Database& newest);

  /// Goes on with the round until it has an event. With none, the round is over or was stopped.
  std::optional<WatchEvent> work(const std::stop_token& stop);

 private:
  static constexpr size_t kLanes = 3;

  Lane& lane(size_t number) { return lanes_.at(number - 1); }
  void enqueue(Standing& standing, std::optional<uint64_t> told_up_to);
  void start_afresh();
  void doubt(Standing& standing);
  void doubt_references(const Database& newest);
  std::optional<WatchEvent> examine_here(Standing& standing, bool may_search);
  std::optional<WatchEvent> tend_lane(size_t number);
  std::optional<WatchEvent> conclude(Standing& standing, uint64_t sequence, size_t from,
                                     const Doubts& doubts, Examination examination);
  void index_members(Standing& standing);
  std::optional<ProgressEvent> progress();

  Database snapshot_;
  Doorbell& bell_;
  Allowances allowances_;
  /// By serial.
  std::map<uint64_t, std::shared_ptr<Standing>> standing_;
  /// Those that name an item or a venue, which a commit can change without touching any user.
  std::map<uint64_t, Standing*> referring_;
  Dependencies dependencies_;
  std::deque<Standing*> due_;
  /// Those that need a search on this thread. They wait until none is due, since that takes longer.
  std::deque<Standing*> to_search_;
  uint64_t searches_ = 0;
  /// Unset while a ProgressEvent is owed whatever its sequence.
  std::optional<uint64_t> reported_;
  /// They come last, so that their threads end first.
  std::array<Lane, kLanes - 1> lanes_;
};

struct WatcherAccess {
  static Watcher open(const std::filesystem::path& directory, const OpenOptions& options,
                      const Allowances& allowances);
};

}  // namespace kith::watch
