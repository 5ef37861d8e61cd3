// Settles the doubts about one standing query on one snapshot, by the cheapest means that will do.
#pragma once

#include <cstdint>
#include <optional>
#include <stop_token>
#include <string>
#include <variant>
#include <vector>

#include "engine/src/watch/standing.h"
#include "kith/database.h"

namespace kith::watch {

/// What an examination may spend, beside the query's own budget.
struct Allowance {
  uint64_t steps = UINT64_MAX;
  /// Walks take no steps, so only this bounds them.
  std::optional<double> seconds;
  /// If not, it tries only to fill the gaps among the members.
  bool may_search = true;
  std::stop_token stop;

  bool is_whole() const { return steps == UINT64_MAX; }
};

/// What was told is still true.
struct Holds {};
/// It takes a larger allowance.
struct Undecided {};
/// A user whom the query needs does not exist.
struct Missing {
  std::string id;
};

struct Examination {
  std::variant<Holds, Undecided, Missing, Answer, Groups, Error> outcome;
  bool has_searched = false;
  /// How long a search for groups took.
  double seconds = 0;
};

Examination examine(const Database& database, const Question& question, const Told& told,
                    const Doubts& doubts, const Allowance& allowance);

/// The query's reach at this k, as dependencies.h defines it, or kEveryone.
std::vector<UserId> find_reach(const Database& database, const Question& question, uint32_t k);

}  // namespace kith::watch
