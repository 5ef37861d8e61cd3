#include <algorithm>
#include <utility>

#include "engine/src/guide/advice/advice.h"
#include "engine/src/guide/groups/groups.h"
#include "engine/src/guide/probing/loosener.h"

namespace kith {
namespace guide {
namespace {

constexpr int kFiguresOfChange = 3;

/// Lifts every limit, and then brings each back as far as it will come. Hops come first because
/// they keep the other searches small. The window stays, as it limits nothing but distances.
std::optional<Trial> combine_changes(Loosener& loosener, const Query& wanted) {
  std::vector<const Field*> limits;
  for (const Field& field : query_fields()) {
    if (field.rank > 0 && !field.is_lifted(wanted)) limits.push_back(&field);
  }
  std::ranges::stable_sort(limits, {}, &Field::rank);
  Query lifted = wanted;
  for (const Field* limit : limits) copy_field(*limit, loosest_query(), lifted);
  std::optional<Trial> best = loosener.approach(lifted, query_field("max_hops"), wanted);
  if (!best) return best;
  for (const Field* limit : limits) {
    if (auto nearer = loosener.approach(best->query, *limit, wanted)) best = std::move(nearer);
  }
  return best;
}

}  // namespace

Loosenings find_changes(Prober& prober, const Query& query, bool may_release_required,
                        uint64_t size) {
  Loosener loosener(prober, size, kFiguresOfChange);
  Loosenings changes;
  for (const Field& field : query_fields()) {
    if (field.name == "with" && !may_release_required) continue;
    auto [trial, is_certain] = loosener.loosen(query, field);
    std::string name(field.loosen == Field::Loosen::Window ? "window" : field.name);
    if (trial) {
      changes.single.push_back({prober.complete(*std::move(trial)), std::move(name), is_certain});
    } else if (!is_certain) {
      changes.undecided.push_back(std::move(name));
    }
  }
  if (!changes.single.empty()) return changes;
  const uint64_t doubts = prober.doubts();
  if (auto trial = combine_changes(loosener, query)) {
    changes.combined = {prober.complete(*std::move(trial)), "", prober.doubts() == doubts};
  }
  changes.gave_up = !changes.combined && (!changes.undecided.empty() || prober.doubts() > doubts);
  return changes;
}

}  // namespace guide

Loosenings smallest_changes(const Database& database, const Query& asked,
                            const QueryOptions& options) {
  const Query query = database.in_own_units(asked);
  guide::Prober prober(database, query, options);
  if (prober.probe(query, 2).finding == guide::Finding::Yes) return {};
  return guide::find_changes(prober, query, true);
}

Loosenings smallest_changes_for_groups(const Database& database, const Query& limits,
                                       const GroupOptions& options) {
  guide::check_group_options(limits, options);
  const Query query = database.in_own_units(limits);
  const uint64_t count = options.max_groups == UINT64_MAX ? 1 : options.max_groups;
  guide::Prober prober(database, query, options);
  if (prober.probe(query, count).finding == guide::Finding::Yes) return {};
  return guide::find_changes(prober, query, true, count);
}

}  // namespace kith
