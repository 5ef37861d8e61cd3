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

/// Those of the watcher's own thread and of the first lane. The others have the query's whole
/// budget. So a query waits for no search that may take much longer than its own. Tests shrink
/// these.
struct Allowances {
  Allowance quick{.steps = 500, .seconds = 0.01};
  Allowance medium{.steps = 10'000, .seconds = 0.25};

  Allowance of(size_t lane) const { return lane == 0 ? quick : lane == 1 ? medium : Allowance(); }
  /// The first lane that would have been enough for an answer that was found in lane `used`.
  size_t lane_for(const Answer& answer, size_t used) const;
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
  /// Lane 0 is this thread. The last is for groups.
  static constexpr size_t kLanes = 4;

  Lane& lane(size_t number) { return lanes_.at(number - 1); }
  void enqueue(Standing& standing, std::optional<uint64_t> told_up_to);
  void start_afresh();
  void doubt_all_that(bool (Question::*is_affected)() const);
  std::optional<WatchEvent> examine_here(Standing& standing);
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
  /// Those whose topics are an item's, which a commit can change without touching any user.
  std::map<uint64_t, Standing*> about_items_;
  Dependencies dependencies_;
  std::deque<Standing*> due_;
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
