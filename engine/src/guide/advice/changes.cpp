#include "engine/src/guide/advice/changes.h"

#include <utility>

#include "engine/src/guide/probing/tuner.h"

namespace kith {
namespace guide {
namespace {

constexpr int kFiguresOfChange = 3;

/// Lifts every limit, and then brings each back as far as it will come. Hops come first because
/// they keep the other searches small. The window stays, as it limits nothing but distances.
std::optional<Trial> combine_changes(Tuner& tuner, const Query& wanted) {
  Query query = wanted;
  query.keywords.clear();
  query.k = 2;
  query.max_distance.reset();
  query.min_influence = 0;
  query.near.reset();
  query.within.reset();
  query.min_visits.reset();
  query.friends_only = false;
  query.cover.clear();
  query.max_size.reset();
  std::optional<Trial> best = tuner.approach(query, Parameter::MaxHops, wanted);
  if (!best) return best;
  using enum Parameter;
  for (const Parameter parameter :
       {FriendsOnly, Keywords, Cover, Within, MaxDistance, MaxSize, K, MinInfluence}) {
    if (!is_limited(wanted, parameter)) continue;
    if (auto nearer = tuner.approach(best->query, parameter, wanted)) best = std::move(nearer);
  }
  return best;
}

}  // namespace

Changes find_changes(Prober& prober, const Query& query, bool may_release_required) {
  Tuner tuner(prober, 2, kFiguresOfChange);
  Changes changes;
  for (size_t position = 0; position < kParameterNames.size(); ++position) {
    const auto parameter = static_cast<Parameter>(position);
    if (parameter == Parameter::With && !may_release_required) continue;
    auto [trial, is_certain] = tuner.loosen(query, parameter);
    std::string name(kParameterNames.at(position));
    if (trial) {
      changes.single.push_back({prober.complete(*std::move(trial)), std::move(name), is_certain});
    } else if (!is_certain) {
      changes.undecided.push_back(std::move(name));
    }
  }
  if (!changes.single.empty()) return changes;
  const uint64_t doubts = prober.doubts();
  if (auto trial = combine_changes(tuner, query)) {
    changes.combined = {prober.complete(*std::move(trial)), "", prober.doubts() == doubts};
  }
  changes.gave_up = !changes.combined && (!changes.undecided.empty() || prober.doubts() > doubts);
  return changes;
}

}  // namespace guide

Changes smallest_changes(const Database& database, const Query& asked,
                         const QueryOptions& options) {
  const Query query = database.in_own_units(asked);
  guide::Prober prober(database, query, options);
  if (prober.probe(query, 2).finding == guide::Finding::Yes) return {};
  return guide::find_changes(prober, query, true);
}

}  // namespace kith
