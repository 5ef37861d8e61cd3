#include "engine/src/load/learning.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/src/ingest/limits.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/learn/topics.h"

namespace kith {
namespace {

void drop_topics(SocialGraph& social, const std::vector<std::string>& names) {
  std::vector<size_t> kept;
  for (size_t topic = 0; topic < social.topics.size(); ++topic) {
    if (std::ranges::count(names, social.topics[topic]) == 0) kept.push_back(topic);
  }
  if (kept.size() == social.topics.size()) return;
  const size_t arcs = social.friends.items.size();
  InfluenceCoding coding;
  for (size_t arc = 0; arc < arcs; ++arc) {
    for (const size_t topic : kept) coding.admit(social.probability(arc, topic));
  }
  std::vector<std::byte> codes(arcs * kept.size() * coding.width);
  for (size_t arc = 0, at = 0; arc < arcs; ++arc) {
    for (const size_t topic : kept) coding.set(codes.data(), at++, social.probability(arc, topic));
  }
  social.influence = std::move(codes);
  social.coding = coding;
  std::erase_if(social.topics,
                [&](const std::string& topic) { return std::ranges::count(names, topic) > 0; });
}

}  // namespace

learn::Learnt learn_anew(SocialGraph& social, const Interner& users, ActionCollector& actions,
                         LoadResources& load, std::function<uint64_t(uint64_t)> reserve) {
  load.workers.report(learn::kStage, 0);
  drop_topics(social, load.rules.learnt_topics.value_or(std::vector<std::string>{}));
  const size_t given = social.topics.size();
  const uint32_t count = load.rules.topic_count.value_or(0);
  // The most that may be learnt decides, so that no later compaction can fail for want of room.
  const size_t most = (count != 0 ? count : learn::kUsualCategoryTopics) + 1;
  if (given + most > kMaxTopics) {
    refuse_over_limit(
        "{} topics are given and up to {} may be learnt, but a database holds at most {}: give "
        "fewer, or a lower `topic_count`",
        given, most, kMaxTopics);
  }
  reserve(learn::bytes_needed({.actions = actions.rows()}, 1));
  learn::Learnt learnt = learn::learn_influence(
      social,
      {users, actions.ids(), [&](uint32_t item) { return actions.description_of(item); },
       actions.take_log(social.users())},
      {count, std::move(reserve)}, load.workers);
  release_freed_memory();
  load.rules.learnt_influence = true;
  load.rules.learnt_topics.emplace(social.topics.begin() + static_cast<ptrdiff_t>(given),
                                   social.topics.end());
  return learnt;
}

void judge_evidence(const LearningTally& tally, std::vector<std::string>& warnings) {
  constexpr uint64_t kFewSuccesses = 100;
  if (tally.successes >= kFewSuccesses) return;
  warnings.push_back(fmt::format(
      "There is little evidence, so the learnt influence is mostly a guess: friends followed each "
      "other in {} of {} trials. A trial needs `actions` or check-ins, and a success needs the "
      "same item, venue or point at a later time.",
      tally.successes, tally.trials));
}

void foresee_learning(LoadSizes& at_most, const Rules& rules, unsigned threads) {
  // A venue may yet get a category, so the topics are not known to be fewer.
  const uint64_t topics = rules.topic_count.value_or(learn::kUsualCategoryTopics);
  at_most.influence_bytes = 2 * at_most.influence_bytes + (topics + 1) * sizeof(uint16_t);
  at_most.learning_bytes = learn::bytes_needed(
      {at_most.users, at_most.arcs, at_most.actions, at_most.items, at_most.descriptions,
       at_most.description_bytes, topics, at_most.actions},
      threads);
}

}  // namespace kith
