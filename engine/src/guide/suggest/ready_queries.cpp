// A ready query starts loose and tightens one limit after another, each as far as keeps enough
// members. The first limit gets the most, so different orders give different communities.
#include <algorithm>
#include <array>
#include <climits>
#include <utility>

#include "engine/src/guide/probing/loosener.h"
#include "engine/src/guide/suggest/suggest.h"

namespace kith::guide {
namespace {

constexpr uint64_t kUsualSize = 6;
constexpr uint64_t kMostUsualMembers = 30;
constexpr int kFiguresOfSuggestion = 2;

struct Aim {
  const char* name;
  std::array<std::string_view, 4> order;
};

constexpr auto kAims = std::to_array<Aim>({
    {"close_knit", {"k", "max_hops", "max_distance", "min_influence"}},
    {"nearby", {"max_distance", "k", "max_hops", "min_influence"}},
    {"influence", {"min_influence", "k", "max_hops", "max_distance"}},
    {"keyword", {"keywords", "k", "max_distance", "min_influence"}},
});

/// A loose query with enough members, and how many are enough.
struct Start {
  Trial trial;
  uint64_t size = 0;
};

Query with_shape(Query query, int k, int max_hops) {
  query.k = k;
  query.max_hops = max_hops;
  return query;
}

std::optional<Start> start_with_size(Prober& prober, const Query& base, uint64_t size) {
  Probe probe = prober.probe(with_shape(base, 3, 2), size);
  if (probe.finding == Finding::Yes) return Start{std::move(probe.trial), size};
  const Query pairs = with_shape(base, 2, 2);
  std::optional<Trial> trial =
      Loosener(prober, size, kFiguresOfSuggestion).approach(pairs, query_field("max_hops"), pairs);
  if (!trial) return std::nullopt;
  return Start{*std::move(trial), size};
}

std::optional<Start> start_with_shape(Prober& prober, const Query& query) {
  Probe probe = prober.probe(query, 2);
  if (probe.finding != Finding::Yes) return std::nullopt;
  const uint64_t size = std::min<uint64_t>(probe.trial.answer.members.size(), kUsualSize);
  return Start{std::move(probe.trial), size};
}

/// Narrows the query to the first of the user's keywords that keeps enough members. From a keyword
/// that nobody has, that is the smallest change.
std::optional<Trial> choose_keyword(Loosener& loosener, Query query) {
  if (!query.keywords.empty()) return std::nullopt;
  query.keywords = {""};
  std::optional<Trial> trial = loosener.loosen(query, query_field("keywords")).trial;
  if (!trial || trial->query.keywords.empty()) return std::nullopt;
  trial->query.keywords.erase(trial->query.keywords.begin());
  trial->answer.warnings.clear();
  return trial;
}

std::optional<Trial> tighten_for(Prober& prober, const Start& start, const Aim& aim) {
  Loosener loosener(prober, start.size, kFiguresOfSuggestion);
  // A community has at least k members, so a higher k would overshoot the size.
  const auto most_k = static_cast<int>(std::min<uint64_t>(start.size, INT_MAX));
  const Query tightest{.k = std::max(most_k, start.trial.query.k),
                       .max_hops = 1,
                       .max_distance = 0,
                       .min_influence = prober.manifest().social.topics.empty() ? 0.0 : 1.0};
  std::optional<Trial> best = start.trial;
  const auto tighten = [&](std::string_view field) {
    if (auto tighter = loosener.approach(best->query, query_field(field), tightest))
      best = std::move(tighter);
  };
  for (const std::string_view field : aim.order) {
    if (field == "keywords") {
      best = choose_keyword(loosener, best->query);
      if (!best) return best;
      tighten("max_hops");
    } else {
      tighten(field);
    }
  }
  const bool misses_aim = (aim.order[0] == "max_distance" && !best->query.max_distance) ||
                          (aim.order[0] == "min_influence" && best->query.min_influence == 0);
  if (misses_aim) return std::nullopt;
  return prober.complete(*std::move(best));
}

std::vector<Guidance::Suggestion> tighten_each_way(Prober& prober, const Start& start) {
  std::vector<Guidance::Suggestion> suggestions;
  for (const Aim& aim : kAims) {
    std::optional<Trial> trial = tighten_for(prober, start, aim);
    const auto is_same = [&](const Trial& other) {
      return other.answer.members == trial->answer.members &&
             other.query.keywords == trial->query.keywords;
    };
    if (trial && std::ranges::none_of(suggestions, is_same)) {
      suggestions.push_back({*std::move(trial), aim.name});
    }
  }
  return suggestions;
}

}  // namespace

std::vector<Guidance::Suggestion> ready_queries(Prober& prober, const Query& base,
                                                std::optional<uint64_t> size) {
  std::vector<Guidance::Suggestion> suggestions;
  if (size) {
    const std::optional<Start> start = start_with_size(prober, base, *size);
    return start ? tighten_each_way(prober, *start) : suggestions;
  }
  const auto is_large = [](const Trial& trial) {
    return trial.answer.upper_bound > kMostUsualMembers;
  };
  // Where distance and influence cannot thin a crowd, only a lower k and then one hop are left.
  for (const auto& [k, max_hops] : {std::pair(3, 2), std::pair(2, 2), std::pair(2, 1)}) {
    const std::optional<Start> start = start_with_shape(prober, with_shape(base, k, max_hops));
    if (!start) continue;
    suggestions = tighten_each_way(prober, *start);
    if (std::ranges::all_of(suggestions, is_large)) continue;
    std::erase_if(suggestions, is_large);
    break;
  }
  return suggestions;
}

}  // namespace kith::guide
