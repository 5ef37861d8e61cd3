// The friend lists, read as the arcs that arrive: entry e of user v's list, which names u, stands
// for the arc from u to v. All trials on one target then lie side by side.
#pragma once

#include <cstddef>
#include <cstdint>
#include <ranges>
#include <vector>

#include "storage/src/base/workers.h"
#include "storage/src/layout/model/lists.h"

namespace kith::learn {

class InwardArcs {
 public:
  /// Each friendship is in both lists, and the lists ascend. `workers` must outlive this.
  InwardArcs(Lists<uint32_t> friends, const Workers& workers);

  size_t users() const { return friends_.size(); }
  size_t size() const { return friends_.items.size(); }
  auto into(size_t target) const {
    return std::views::iota(friends_.starts[target], friends_.starts[target + 1]);
  }
  uint32_t source(uint32_t arc) const { return friends_.items[arc]; }
  uint32_t opposite(uint32_t arc) const { return opposite_[arc]; }
  uint32_t degree(size_t user) const { return friends_.starts[user + 1] - friends_.starts[user]; }
  uint32_t common_friends(uint32_t arc) const { return common_[arc]; }
  const Workers& workers() const { return workers_; }

  /// Calls work(user, thread) for every user, on all threads.
  template <class Work>
  void for_each_user(Work work) const {
    workers_.run(blocks_.size() - 1, [&](size_t block, unsigned thread) {
      for (uint32_t user = blocks_[block]; user < blocks_[block + 1]; ++user) work(user, thread);
    });
  }

  /// Calls add(sum, user, thread) for every user. The partial sums are of fixed blocks of users and
  /// are added in order, so that rounding does not depend on the threads.
  template <class Sum, class Add>
  Sum sum_over_users(Add add) const {
    std::vector<Sum> sums(blocks_.size() - 1);
    workers_.run(sums.size(), [&](size_t block, unsigned thread) {
      Sum sum{};
      for (uint32_t user = blocks_[block]; user < blocks_[block + 1]; ++user) {
        add(sum, user, thread);
      }
      sums[block] = std::move(sum);
    });
    Sum total{};
    for (const Sum& sum : sums) total += sum;
    return total;
  }

 private:
  void count_common_friends();

  Lists<uint32_t> friends_;
  const Workers& workers_;
  /// The first user of each block, and then the end.
  std::vector<uint32_t> blocks_{0};
  std::vector<uint32_t> opposite_;
  std::vector<uint16_t> common_;
};

}  // namespace kith::learn
