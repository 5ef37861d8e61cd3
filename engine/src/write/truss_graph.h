// Keeps truss numbers exact as friendships come and go, after Huang et al., "Querying k-truss
// community in large and dynamic graphs" (SIGMOD 2014). One friendship moves any other's number by
// one at most, and only through a chain of triangles. So the work is mostly local, but in a dense
// club it may look at every triangle several times. That is why it has a budget.
#pragma once

#include <cstdint>

#include "engine/src/write/friend_lists.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

class TrussGraph {
 public:
  explicit TrussGraph(FriendLists& lists) : lists_(lists) {}

  /// Starts a budget of work, in units of about a nanosecond. The numbers must be exact.
  void allow(uint64_t work);
  /// False once the budget has run out. From then on friendships still come and go, but the numbers
  /// mean nothing.
  bool is_exact() const { return is_exact_; }

  /// The two must not be friends yet.
  void insert(UserId a, UserId b);
  /// The two must be friends.
  void erase(UserId a, UserId b);

 private:
  class Promotion;

  uint64_t work() const;
  /// Gives up exactness if the budget has run out.
  bool may_go_on();
  /// Calls visit(w, truss of a and w, truss of b and w) where both are `least` or more, until it
  /// has found `most`. Returns how many it found.
  template <class Visit>
  uint32_t for_each_triangle(UserId a, UserId b, uint32_t least, Visit visit,
                             uint32_t most = UINT32_MAX);

  FriendLists& lists_;
  uint64_t search_work_ = 0;
  uint64_t work_limit_ = 0;
  bool is_exact_ = true;
};

}  // namespace kith
