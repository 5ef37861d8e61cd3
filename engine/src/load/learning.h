// The stage of a load or a compaction that learns influence.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "engine/src/learn/learn.h"
#include "engine/src/load/resources/load_resources.h"
#include "engine/src/load/rows/actions.h"

namespace kith {

/// Replaces the topics of `social` that the rules mark as learnt, and marks the new ones there.
/// `reserve` is as in learn::Options.
learn::Learnt learn_anew(SocialGraph& social, const Interner& users, ActionCollector& actions,
                         LoadResources& load, std::function<uint64_t(uint64_t)> reserve);

/// Warns where there were too few successes to tell one arc from another.
void judge_evidence(const LearningTally& tally, std::vector<std::string>& warnings);

/// Sets the sizes that learning may add, from the most that the others can be.
void foresee_learning(LoadSizes& at_most, const Rules& rules, unsigned threads);

}  // namespace kith
