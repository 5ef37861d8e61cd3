// A query's weights for the database's topics, and how strong arcs are under them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kith/query.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// One for each of the database's topics, from `topics`, `about` or `item`. With `add_up`, a list
/// of topics is summed and not averaged, as in the paper.
std::vector<double> weigh_topics(Reader& reader, const Query& query,
                                 std::vector<std::string>& warnings, bool add_up = false);

/// The share of the arcs that are weaker than `limit`, if only learnt topics have a weight. For a
/// mixture it is estimated, as if an arc had the same rank in each topic.
std::optional<double> rank_of_influence(const Manifest& manifest, std::span<const double> weights,
                                        double limit);
/// A clause on the range of the arcs, estimated likewise. Empty where there is no rank.
std::string range_of_influence(const Manifest& manifest, std::span<const double> weights);

}  // namespace kith
