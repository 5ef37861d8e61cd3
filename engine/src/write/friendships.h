#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/src/write/patcher.h"
#include "engine/src/write/truss_graph.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Changes friendships, and the truss numbers that depend on them. It lives as long as a writer
/// works on one generation, and keeps the lists that it has read, up to a cap.
class Friendships {
 public:
  explicit Friendships(Patcher& patcher);

  /// A transaction's changes come between these two. `reader` must live that long.
  void begin(Reader& reader);
  void end();

  /// `influence` has a probability for each topic. Returns whether the friendship is new.
  bool set_arc(UserId from, UserId to, std::span<const double> influence, bool keep_highest);
  void remove(UserId a, UserId b);
  void remove_all(UserId user);

 private:
  /// Once a transaction has cost as much as finding all truss numbers anew, it leaves them wrong
  /// until end() does that.
  bool maintains_truss();
  void befriend(UserId a, UserId b);
  FriendEdit stored(UserId user, UserId other, uint32_t truss);
  void store_moves(std::span<const TrussMove> moves);
  std::vector<TrussGraph::Link> read_links(UserId user);
  std::vector<TrussMove> decompose();

  Patcher& patcher_;
  Reader* reader_ = nullptr;
  TrussGraph graph_;
  uint64_t scanned_ = 0;
  uint64_t work_at_start_ = 0;
  bool is_stale_ = false;
};

}  // namespace kith
