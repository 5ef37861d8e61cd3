#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "query/src/refine/rules/bits.h"
#include "query/src/refine/rules/subproblem.h"

namespace kith {

/// What a rule made of a subproblem.
enum class Effect : uint8_t { Unchanged, Narrowed, Empty };

/// Memory that the steps of a search use again and again, and the count of their work.
struct Workspace {
  static constexpr size_t kLanes = 32;

  /// The lowest costs between a user and each of a batch of sources.
  struct alignas(64) Costs {
    std::array<uint16_t, kLanes> from;
  };

  void fit(size_t users, size_t words) {
    if (conflict_count.size() >= users) return;
    conflict_count.resize(users);
    colours_lost.resize(users);
    order.resize(users);
    starts.resize(users + 1);
    for (std::vector<bits::Word>& row : rows) row.resize(words);
  }

  /// For each active user, how many active users they conflict with, and how many whole colours.
  std::vector<uint32_t> conflict_count;
  std::vector<uint32_t> colours_lost;
  std::vector<Vertex> order;
  std::vector<uint32_t> starts;
  std::array<std::vector<bits::Word>, 4> rows;

  // The rules that use these give them their size.
  std::array<std::vector<bits::Word>, 2> matrices;
  Lists<uint16_t> colours{.starts = {}};
  bits::Tally tally;
  std::vector<Costs> costs;
  std::vector<Costs> passed_on;
  std::vector<uint64_t> ranking;

  uint64_t work = 0;
};

}  // namespace kith
