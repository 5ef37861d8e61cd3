#pragma once

#include <cstdint>

#include "engine/src/learn/action_log.h"
#include "engine/src/learn/inward_arcs.h"
#include "storage/src/layout/topics/learnt_model.h"

namespace kith::learn {

/// At most about this many held-out trials are scored, by a sample of the targets.
inline constexpr uint64_t kMostScoredTrials = 1'000'000;

/// Fits a model without a fifth of the items, and notes in `tally` how well it foretells who takes
/// those up. The scores stay 0 unless some of those episodes are won and some lost.
void score_held_out(const InwardArcs& arcs, const ActionLog& log, const Mixtures& mixtures,
                    uint64_t spare_bytes, LearningTally& tally);

}  // namespace kith::learn
