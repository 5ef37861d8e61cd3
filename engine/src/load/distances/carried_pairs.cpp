// The time to measure pairs goes with the places of their sources. So each changed user is the
// source of all their pairs at once, where a load would meet them again in every block of rows.

#include <algorithm>
#include <vector>

#include "engine/src/load/distances/pair_table.h"
#include "engine/src/load/distances/road_meter.h"
#include "storage/src/layout/model/lists.h"

namespace kith {
namespace {

constexpr size_t kSourcesPerTask = 32;
/// As in a load, what takes far longer than usual is left to the queries.
constexpr uint64_t kWorkPerCarriedPair = 40'000;
constexpr uint64_t kWorkPerCarryingTask = 50'000'000;

struct MeasuredPair {
  UserId source{};
  UserId target{};
  DistanceCode distance = 0;
};

std::vector<uint32_t> changed_users_of(const KnownPairs& known) {
  std::vector<uint32_t> changed;
  for (uint32_t user = 0; user < known.changes.size(); ++user) {
    if (known.changes[user].has_moved || known.changes[user].needs_pairs) changed.push_back(user);
  }
  return changed;
}

class PairCarrier {
 public:
  PairCarrier(const RoadMeter& meter, const PairChoice& choice, const KnownPairs& known)
      : meter_(meter), choice_(choice), known_(known) {}

  /// Returns the pairs that each task has measured.
  std::vector<std::vector<MeasuredPair>> measure(std::span<const uint32_t> changed, double reach,
                                                 const Workers& workers) const {
    const Lists<UserId> stale = group_into_lists<UserId>(known_.changes.size(), [&](auto add) {
      known_.for_each([&](UserId a, UserId b, DistanceCode /*distance*/) {
        if (holds(a, b) || !choice_.is_eligible(number(a)) || !choice_.is_eligible(number(b)))
          return;
        if (!known_.changes[number(a)].has_moved) std::swap(a, b);
        add(number(a), b);
      });
    });
    std::vector<std::vector<MeasuredPair>> pairs((changed.size() + kSourcesPerTask - 1) /
                                                 kSourcesPerTask);
    std::vector<PairChoice::Scratch> scratch(workers.threads());
    workers.run(pairs.size(), [&](size_t task, unsigned thread) {
      const size_t end = std::min(changed.size(), (task + 1) * kSourcesPerTask);
      std::vector<MeasuredPair>& own = pairs[task];
      for (size_t i = task * kSourcesPerTask; i < end; ++i) {
        const uint32_t user = changed[i];
        std::vector<UserId> targets(stale[user].begin(), stale[user].end());
        if (known_.changes[user].needs_pairs) {
          for (const uint32_t other : choice_.partners_of(user, scratch[thread], true)) {
            targets.push_back(UserId{other});
          }
        }
        std::ranges::sort(targets);
        targets.erase(std::ranges::unique(targets).begin(), targets.end());
        for (const UserId target : targets) own.push_back({UserId{user}, target});
      }
      const uint64_t work = kWorkPerCarryingTask + kWorkPerCarriedPair * own.size();
      own.resize(measure_pairs(meter_, reach, work, workers, own, [&](size_t i) {
        return std::pair(number(own[i].source), number(own[i].target));
      }));
    });
    return pairs;
  }

  /// A pair may be listed twice. Both codes are then valid, and the lower one is kept.
  Lists<PairEntry> rows(const std::vector<std::vector<MeasuredPair>>& measured,
                        const Workers& workers) const {
    Lists<PairEntry> rows = group_into_lists<PairEntry>(known_.changes.size(), [&](auto add) {
      const auto add_pair = [&](UserId a, UserId b, DistanceCode distance) {
        add(number(std::min(a, b)), {std::max(a, b), distance});
      };
      known_.for_each([&](UserId a, UserId b, DistanceCode distance) {
        if (holds(a, b)) add_pair(a, b, distance);
      });
      for (const std::vector<MeasuredPair>& task : measured) {
        for (const auto& [source, target, distance] : task) add_pair(source, target, distance);
      }
    });
    workers.run(rows.size(), [&](size_t user, unsigned /*thread*/) {
      std::ranges::sort(std::span(rows.items).subspan(rows.starts[user], rows[user].size()), {},
                        [](const PairEntry& entry) {
                          return uint64_t{number(entry.other)} << 16 | entry.distance;
                        });
    });
    uint32_t kept = 0;
    for (size_t user = 0; user < rows.size(); ++user) {
      const std::span<const PairEntry> row = rows[user];
      rows.starts[user] = kept;
      for (const PairEntry entry : row) {
        if (kept == rows.starts[user] || rows.items[kept - 1].other != entry.other) {
          rows.items[kept++] = entry;
        }
      }
    }
    rows.items.resize(rows.starts.back() = kept);
    return rows;
  }

 private:
  bool holds(UserId a, UserId b) const {
    return !known_.changes[number(a)].has_moved && !known_.changes[number(b)].has_moved;
  }

  const RoadMeter& meter_;
  const PairChoice& choice_;
  const KnownPairs& known_;
};

}  // namespace

bool can_carry_pairs_over(const RoadMeter& meter, const KnownPairs& known) {
  return known.for_each && known.scale.unit == meter.scale().unit &&
         changed_users_of(known).size() <= known.changes.size() / 4;
}

std::optional<Lists<PairEntry>> carry_pairs_over(const RoadMeter& meter, const PairChoice& choice,
                                                 const KnownPairs& known, double reach,
                                                 uint64_t most_pairs, const Workers& workers) {
  const std::vector<uint32_t> changed = changed_users_of(known);
  const PairCarrier carrier(meter, choice, known);
  Lists<PairEntry> rows = carrier.rows(carrier.measure(changed, reach, workers), workers);
  if (rows.items.size() > most_pairs) return std::nullopt;
  return rows;
}

}  // namespace kith
