#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "query/src/refine/bits.h"
#include "query/src/refine/subproblem.h"

namespace kith {

/// Memory that the steps of a search use again and again, and the count of their work.
struct Workspace {
  /// A user's lowest costs to the 64 users of one word.
  struct alignas(32) Costs {
    std::array<uint16_t, 64> to;
  };

  void fit(size_t users, size_t words) {
    if (conflict_count.size() >= users) return;
    conflict_count.resize(users);
    order.resize(users);
    costs.resize(users);
    live_arcs.starts.reserve(users + 1);
    tally.resize(users + 1);
    for (std::vector<bits::Word>& row : rows) row.resize(words);
    for (std::vector<bits::Word>& matrix : matrices) matrix.resize(users * words);
  }

  /// For each living user, how many of the living they conflict with.
  std::vector<uint32_t> conflict_count;
  std::vector<Vertex> order;
  std::vector<uint32_t> tally;
  std::array<std::vector<bits::Word>, 3> rows;
  std::array<std::vector<bits::Word>, 2> matrices;
  Lists<CostArc> live_arcs;
  std::vector<Costs> costs;
  uint64_t work = 0;
};

}  // namespace kith
