#pragma once

#include <span>

#include "engine/src/write/friend_lists.h"
#include "engine/src/write/patcher.h"
#include "engine/src/write/truss_graph.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Changes friendships, and the truss numbers that depend on them. It lives as long as a writer
/// works on one generation.
class Friendships {
 public:
  explicit Friendships(Patcher& patcher) : patcher_(patcher), lists_(patcher), graph_(lists_) {}

  /// A transaction's changes come between these two. `reader` must live that long, and shows the
  /// changed friendships only at the end.
  void begin(Reader& reader);
  void end();

  /// `influence` has a probability for each topic. Returns whether the friendship is new.
  bool set_arc(UserId from, UserId to, std::span<const double> influence, bool keep_highest);
  void remove(UserId a, UserId b);
  void remove_all(UserId user);

 private:
  /// Finds all truss numbers anew, as a load does, and patches those that differ.
  void decompose();

  Patcher& patcher_;
  Reader* reader_ = nullptr;
  FriendLists lists_;
  TrussGraph graph_;
};

}  // namespace kith
