// Finds how far one parameter of a query must give way. A community under some limits is one under
// all looser limits, so the least change can be found by bisection.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/src/guide/probing/prober.h"

namespace kith::guide {

enum class Parameter : uint8_t {
  K,
  MaxHops,
  MaxDistance,
  MinInfluence,
  Keywords,
  Topics,
  With,
  Without,
  Window,
  ExcludeCategories,
  Within,
  MinVisits,
  FriendsOnly,
  Cover,
  MaxSize,
};

/// By Parameter. As in JSON, but that "window" stands for its four fields.
inline constexpr auto kParameterNames = std::to_array<std::string_view>(
    {"k", "max_hops", "max_distance", "min_influence", "keywords", "topics", "with", "without",
     "window", "exclude_categories", "within", "min_visits", "friends_only", "cover", "max_size"});

/// False where the query has this limit at its loosest.
bool is_limited(const Query& query, Parameter parameter);

struct Loosening {
  std::optional<Trial> trial;
  /// Whether every smaller change is ruled out; with no trial, every change.
  bool is_certain = true;
};

class Tuner {
 public:
  /// It looks for `size` members or more. Distance and influence move in `figures` figures.
  Tuner(Prober& prober, uint64_t size, int figures)
      : prober_(prober), size_(size), figures_(figures) {}

  /// The least change of this parameter alone that gives enough members.
  Loosening loosen(const Query& query, Parameter parameter);
  /// `query` with the parameter as near to that of `wanted` as still gives enough members.
  std::optional<Trial> approach(Query query, Parameter parameter, const Query& wanted);

 private:
  /// Changes a query to one of several numbered settings.
  using Setter = std::function<void(Query&, int)>;

  Loosening loosen_distance(const Query& query, std::optional<double> Query::* limit);
  Loosening loosen_min_visits(const Query& query);
  Loosening loosen_max_size(const Query& query);
  Loosening change_window(const Query& query);
  Loosening change_categories(const Query& query);
  Loosening loosen_influence(const Query& query);
  Loosening loosen_keywords(const Query& query);
  Loosening change_topics(const Query& query);
  Loosening shorten_list(const Query& query, std::vector<std::string> Query::* list);

  /// For settings that grow looser. `stride` is how many to pass at first.
  Loosening bisect(const Query& query, int settings, int stride, const Setter& set);
  /// For changes of equal size, none of which goes further than `loosest`, which is the last
  /// resort.
  Loosening try_each(const Query& query, size_t settings, const Setter& set,
                     std::optional<Probe> loosest);

  Prober& prober_;
  uint64_t size_;
  int figures_;
};

}  // namespace kith::guide
