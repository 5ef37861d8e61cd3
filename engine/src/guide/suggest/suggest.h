// The steps that make a Guidance.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/src/guide/probing/prober.h"
#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

/// It decides the bins: tenths, whole numbers, or round lengths or minutes that grow by a factor.
enum class Measure : uint8_t { Share, Count, Length, Time };

inline Measure measure_of(RoadCost cost) {
  return cost == RoadCost::Time ? Measure::Time : Measure::Length;
}

/// Of those values that are finite. None is negative.
Spread spread_of(std::vector<double> values, Measure measure);

// The figures of a Guidance that need no search.

/// Surveys the users within two hops of the criteria's user if `guidance` names one, and otherwise
/// a sample of all. Returns the ids of those to try queries for: that user, or some who have the
/// keywords and close friends, the best-connected first. The rest takes time in proportion to the
/// friendships read, so only the distances are charged, and they spend from `for_distances`.
std::vector<std::string> survey(Reader& reader, const Criteria& criteria, Budget& budget,
                                Budget& for_distances, Guidance& guidance);

/// A few different queries that keep the user, keywords and topics of `base`. Each has an answer of
/// at least `size` members, or with no size a small one, and no limit that could be tighter.
std::vector<Guidance::Suggestion> ready_queries(Prober& prober, const Query& base,
                                                std::optional<uint64_t> size);

}  // namespace kith::guide
