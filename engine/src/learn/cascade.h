// The topic-aware independent cascade model (Barbieri, Bonchi and Manco, ICDM 2012), fitted by EM.
//
// Most arcs have no success, so a free probability for each arc and topic foretells worse than a
// constant. Here it is a product of factors: for the topic, for each of the arc's traits, for the
// target, the source, the pair and the arc, and for the target's taste and record in the topic.
// Each factor is (successes + prior) / (expected + prior), which the evidence pulls away from 1.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/src/learn/action_log.h"
#include "engine/src/learn/inward_arcs.h"
#include "engine/src/learn/trials.h"

namespace kith::learn {

/// No trial is ever certain to be won.
inline constexpr float kHighestProbability = 0.999F;

struct Cascade {
  size_t topics = 1;
  /// By inward arc: the product of the factors that hold for all topics.
  std::vector<float> of_arc;
  /// By user, then topic: the product of the others.
  std::vector<float> of_target;
  /// By topic: the share of its trials that swayed the target.
  std::vector<double> rates;
  Trials::Counts counts;

  float probability(uint32_t arc, size_t target, size_t topic) const {
    return std::min(of_arc[arc] * of_target[target * topics + topic], kHighestProbability);
  }
};

/// `spare_bytes` is as for Trials. Neither that nor the number of threads changes the result.
Cascade fit_cascade(const InwardArcs& arcs, const ActionLog& log, const Mixtures& mixtures,
                    int rounds, uint64_t spare_bytes);

}  // namespace kith::learn
