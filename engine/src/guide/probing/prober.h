#pragma once

#include <cstdint>
#include <optional>

#include "engine/src/database/database_state.h"
#include "engine/src/guide/deadline.h"
#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"

namespace kith::guide {

enum class Finding : uint8_t { No, Unknown, Yes };

/// Whether a query has a community of some size, or limits give so many groups. For Yes, the
/// trial's answer is one.
struct Probe {
  Finding finding = Finding::Unknown;
  Trial trial;
};

/// Runs the many queries behind a piece of advice. Each stops as soon as its question is settled,
/// which is mostly long before a largest community is proven.
class Prober {
 public:
  /// Throws if `query` is invalid. Its max_steps bounds each probe, and its timeout all of them.
  Prober(const Database& database, const Query& query, const QueryOptions& options);
  /// The same for the limits of groups. A probe's `size` is then a number of groups.
  Prober(const Database& database, const Query& limits, const GroupOptions& options);

  bool reveals_keywords() const { return options_.reveal_keywords; }

  Probe probe(const Query& query, uint64_t size);
  /// The same, for a millisecond's work.
  Probe glance(const Query& query, uint64_t size);
  /// The trial with as large an answer as a whole probe's budget finds.
  Trial complete(Trial trial) const;
  Answer run(Query query, uint64_t steps) const;

  /// How many calls of probe() have ended as Unknown.
  uint64_t doubts() const { return doubts_; }
  const Manifest& manifest() const { return state_.manifest; }

  /// Returns work(reader, criteria, budget), which may throw Stopped.
  template <class Work>
  auto inspect(const Query& query, Work work) const {
    return state_.read([&](Reader& reader) {
      std::vector<std::string> warnings;
      const Criteria criteria = resolve(reader, query, warnings, options_.experiment);
      Budget budget(Budget::kDefaultSteps, deadline_.remaining(), options_.stop);
      return work(reader, criteria, budget);
    });
  }

 private:
  Probe judge(const Query& query, uint64_t size, uint64_t steps);
  Probe judge_groups(const Query& limits, uint64_t count, uint64_t steps);

  const Database& database_;
  DatabaseAccess::State& state_;
  QueryOptions options_;
  std::optional<GroupOptions> groups_;
  Deadline deadline_;
  uint64_t most_steps_;
  /// It halves whenever a probe spends it all, so that many hard probes still end soon.
  uint64_t allowance_;
  /// The steps of all probes so far, with a charge for their walks.
  uint64_t spent_ = 0;
  uint64_t doubts_ = 0;
};

}  // namespace kith::guide
