// Finds how far one field of a query must give way. A community under some limits is one under
// all looser limits, so the least change can be found by bisection.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "engine/src/guide/probing/prober.h"
#include "kith/fields.h"

namespace kith::guide {

/// Copies a field. The fields of a place mean nothing apart, so they are copied together.
void copy_field(const Field& field, const Query& from, Query& to);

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

  /// The least change of this field alone that gives enough members.
  Loosening loosen(const Query& query, const Field& field);
  /// `query` with the field as near to that of `wanted` as still gives enough members.
  std::optional<Trial> approach(Query query, const Field& field, const Query& wanted);

 private:
  /// Changes a query to one of several numbered settings.
  using Setter = std::function<void(Query&, int)>;

  Loosening loosen_distance(const Query& query, const Field& field);
  Loosening loosen_hops(const Query& query);
  Loosening loosen_min_visits(const Query& query);
  Loosening loosen_max_size(const Query& query);
  Loosening change_window(const Query& query);
  Loosening change_categories(const Query& query);
  Loosening loosen_influence(const Query& query);
  Loosening loosen_keywords(const Query& query);
  Loosening change_topics(const Query& query);
  Loosening shorten_list(const Query& query, const Field& field);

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
