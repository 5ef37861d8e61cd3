// Finds how far one field of a query must give way. A community under some limits is one under
// all looser limits, so the least change can be found by bisection.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "engine/src/guide/probing/prober.h"
#include "kith/fields.h"

namespace kith::guide {

/// Copies a field. The fields of a place mean nothing apart, so they are copied together.
void copy_field(const Field& field, const Query& from, Query& to);

struct LeastChange {
  std::optional<Trial> trial;
  /// Whether every smaller change is ruled out; with no trial, every change.
  bool is_certain = true;
};

class Loosener {
 public:
  /// It looks for `size` members or more. Distance and influence move in `figures` figures.
  Loosener(Prober& prober, uint64_t size, int figures)
      : prober_(prober), size_(size), figures_(figures) {}

  /// The least change of this field alone that gives enough members.
  LeastChange loosen(const Query& query, const Field& field);
  /// `query` with the field as near to that of `wanted` as still gives enough members.
  std::optional<Trial> approach(Query query, const Field& field, const Query& wanted);

 private:
  /// Changes a query to one of several numbered settings.
  using Setter = std::function<void(Query&, int)>;

  LeastChange loosen_distance(const Query& query, const Field& field);
  LeastChange loosen_hops(const Query& query);
  LeastChange loosen_min_visits(const Query& query);
  LeastChange loosen_max_size(const Query& query);
  LeastChange change_window(const Query& query);
  LeastChange change_categories(const Query& query);
  LeastChange loosen_influence(const Query& query);
  LeastChange loosen_keywords(const Query& query);
  LeastChange change_topics(const Query& query);
  LeastChange shorten_list(const Query& query, const Field& field);

  /// For settings that grow looser. `stride` is how many to pass at first.
  LeastChange bisect(const Query& query, int settings, int stride, const Setter& set);
  /// For changes of equal size, none of which goes further than `loosest`, which is the last
  /// resort.
  LeastChange try_each(const Query& query, size_t settings, const Setter& set,
                       std::optional<Probe> loosest);

  Prober& prober_;
  uint64_t size_;
  int figures_;
};

}  // namespace kith::guide
