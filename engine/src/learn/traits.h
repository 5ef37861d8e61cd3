// What is known of an arc apart from its own successes. Arcs with a trait in common share a factor,
// so that an arc with no successes still learns from those that are like it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/src/learn/action_log.h"
#include "engine/src/learn/inward_arcs.h"
#include "engine/src/learn/trials.h"

namespace kith::learn {

/// The share of common friends; how likely the target is to act later than the source; the two
/// users' numbers of friends; the source's actions; and the target's unprompted ones.
inline constexpr size_t kTraits = 6;
inline constexpr size_t kBinsPerTrait = 64;
using Traits = std::array<uint8_t, kTraits>;

/// By arc: its bin for each trait.
std::vector<Traits> traits_of(const InwardArcs& arcs, const ActionLog& log, const Trials& trials,
                              size_t topics);

/// By user, then topic: how much more of it the user takes up unprompted than people do.
std::vector<float> tastes_of(const InwardArcs& arcs, const Trials& trials, size_t topics);

}  // namespace kith::learn
