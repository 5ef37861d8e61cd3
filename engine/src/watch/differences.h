// What differs between two snapshots of one generation, as far as an answer can depend on it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/src/database/database_state.h"

namespace kith::watch {

struct UserDifference {
  UserId user{};
  bool keywords = false;
  bool visits = false;
  /// Whether a friendship of theirs began or ended.
  bool friends = false;
  bool removed = false;
};

/// A friendship's truss number is 0 while it does not exist.
struct ArcDifference {
  UserId from{};
  UserId to{};
  uint32_t truss_before = 0;
  uint32_t truss_after = 0;
  bool influence = false;
};

struct Differences {
  std::vector<UserDifference> users;
  /// Where only the friendship as a whole differs, it is listed from one end.
  std::vector<ArcDifference> arcs;
  /// The ids of the new users, in order.
  std::vector<std::string> newcomers;
  /// Whether a venue has another category. That changes no check-in, and so shows in no user.
  bool categories = false;
};

/// It may list something that was changed and changed back, and misses nothing.
Differences differences_between(DatabaseAccess::State& before, DatabaseAccess::State& after);

}  // namespace kith::watch
