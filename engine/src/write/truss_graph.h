// Keeps truss numbers exact as friendships come and go, after Huang et al., "Querying k-truss
// community in large and dynamic graphs" (SIGMOD 2014). One friendship moves any other's number by
// one at most, and only through a chain of triangles, so the work is local.
#pragma once

#include <cstdint>
#include <functional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "storage/src/layout/model/ids.h"

namespace kith {

/// A friendship whose truss number has changed.
struct TrussMove {
  UserId a{};
  UserId b{};
  uint32_t before = 0;
  uint32_t after = 0;
};

/// Holds the lists of only those users whom its work has met.
class TrussGraph {
 public:
  struct Link {
    UserId other{};
    uint32_t truss = 0;
  };
  /// Gives a user's friendships, in any order, with all the changes that were returned so far.
  using ReadList = std::function<std::vector<Link>(UserId)>;

  explicit TrussGraph(ReadList read_list) : read_list_(std::move(read_list)) {}

  /// Ascending by friend.
  const std::vector<Link>& friends(UserId user) { return list(user); }
  /// 0 if they are not friends.
  uint32_t truss(UserId a, UserId b);

  // These two return the other friendships that move.
  std::vector<TrussMove> insert(UserId a, UserId b);
  std::vector<TrussMove> erase(UserId a, UserId b);
  /// Sets one number, or with 0 ends the friendship, and leaves all others as they are.
  void set(UserId a, UserId b, uint32_t truss);

  /// The work done so far, in units of about a nanosecond.
  uint64_t work() const { return work_; }
  /// Forgets all lists if they hold more links than this.
  void trim(size_t most_links);

 private:
  class Promotion;

  std::vector<Link>& list(UserId user);
  /// Calls visit(w, truss of a and w, truss of b and w) where both are `least` or more.
  template <class Visit>
  void for_each_triangle(UserId a, UserId b, uint32_t least, Visit visit);

  ReadList read_list_;
  std::unordered_map<UserId, std::vector<Link>> lists_;
  size_t links_ = 0;
  uint64_t work_ = 0;
};

}  // namespace kith
