#include "engine/src/load/rows/learn.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "engine/src/ingest/degrees.h"
#include "engine/src/ingest/refuse.h"
#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

constexpr std::string_view kPooledTopic = "visits";
constexpr size_t kMostLearntTopics = 16;
/// A category is common if it has one in this many of all pairs of a user and a venue.
constexpr uint64_t kCommonCategory = 100;
constexpr size_t kUsersPerLearningTask = 256;

using TopicCounts = std::array<uint32_t, kMostLearntTopics>;

/// Each arc's share a / (n + 1) for each topic, where the arc's user visited n venues and the
/// friend followed them to a of those.
class FollowedShares {
 public:
  FollowedShares(const Lists<UserId>& friends, const Lists<VenueVisits>& visits,
                 std::vector<uint8_t> topic_of_venue)
      : friends_(friends), visits_(visits), topic_of_venue_(std::move(topic_of_venue)) {}

  /// Calls visit(arc, topic, share, thread) for each share that is not 0.
  template <class Visit>
  void for_each(const Workers& workers, Visit visit) const {
    const size_t users = friends_.size();
    workers.run(users / kUsersPerLearningTask + 1, [&](size_t task, unsigned thread) {
      const size_t first = task * kUsersPerLearningTask;
      for (size_t user = first; user < std::min(first + kUsersPerLearningTask, users); ++user) {
        workers.check_stop();
        TopicCounts venues{};
        for (const VenueVisits& at : visits_[user]) count(venues, at.venue);
        for (size_t arc = friends_.starts[user]; arc < friends_.starts[user + 1]; ++arc) {
          const TopicCounts shared = followed(visits_[user], visits_[number(friends_.items[arc])]);
          for (size_t topic = 0; topic < shared.size(); ++topic) {
            if (shared[topic] > 0) visit(arc, topic, shared[topic] / (venues[topic] + 1.0), thread);
          }
        }
      }
    });
  }

 private:
  void count(TopicCounts& counts, uint32_t venue) const {
    ++counts[0];
    if (topic_of_venue_[venue] != 0) ++counts[topic_of_venue_[venue]];
  }

  TopicCounts followed(std::span<const VenueVisits> leader,
                       std::span<const VenueVisits> follower) const {
    TopicCounts counts{};
    const bool leader_has_fewer = leader.size() < follower.size();
    const auto more = leader_has_fewer ? follower : leader;
    auto other = more.begin();
    for (const VenueVisits& one : leader_has_fewer ? leader : follower) {
      other = std::ranges::lower_bound(other, more.end(), one.venue, {}, &VenueVisits::venue);
      if (other == more.end()) break;
      if (other->venue != one.venue) continue;
      if (leader_has_fewer ? other->last > one.first : one.last > other->first) {
        count(counts, one.venue);
      }
    }
    return counts;
  }

  const Lists<UserId>& friends_;
  const Lists<VenueVisits>& visits_;
  std::vector<uint8_t> topic_of_venue_;
};

/// For each topic, from a share to how many arcs have it.
using ShareTallies = std::array<std::unordered_map<double, uint64_t>, kMostLearntTopics>;

/// From each share of a topic to the code of its percentile, rounded up so that none is 0.
std::map<double, uint64_t> percentile_codes(std::span<const ShareTallies> tallies, size_t topic,
                                            const InfluenceCoding& coding) {
  std::map<double, uint64_t> codes;
  uint64_t total = 0;
  for (const ShareTallies& tally : tallies) {
    for (const auto& [share, arcs] : tally[topic]) {
      codes[share] += arcs;
      total += arcs;
    }
  }
  uint64_t up_to = 0;
  for (auto& [share, value] : codes) {
    up_to += value;
    value = (up_to * coding.encode(1) + total - 1) / total;
  }
  return codes;
}

}  // namespace

InfluenceLearner::InfluenceLearner(const Spill& spill)
    : sorter_(spill.for_payload(sizeof(VenueVisits)), spill.files) {
  categories_.intern("");
}

void InfluenceLearner::add(UserId user, const CheckinInput& checkin, bool on_globe,
                           std::optional<int64_t> order) {
  if (is_shared_by_nobody(on_globe, checkin)) return;
  const Point point{checkin.point.x + 0.0, checkin.point.y + 0.0};  // -0 becomes 0
  if (checkin.venue.empty()) {
    venue_name_.assign("p").append(storage::text_of(std::as_bytes(std::span(&point, 1))));
  } else {
    venue_name_.assign("v").append(checkin.venue);
  }
  const uint32_t venue = venues_.intern(venue_name_);
  category_of_venue_.resize(venues_.size());
  uint32_t& category = category_of_venue_[venue];
  if (category == 0) category = categories_.intern(checkin.category);
  if (checkin.time || checkin.local_time) order = checkin.time ? checkin.time : checkin.local_time;
  // A visit with no time may have come before or after any other.
  const VenueVisits visits{venue, checkin.count, order.value_or(INT64_MIN),
                           order.value_or(INT64_MAX)};
  sorter_.add(uint64_t{number(user)} << 32 | venue, std::as_bytes(std::span(&visits, 1)));
}

void InfluenceLearner::merge_visits(size_t users, const Growth& held) {
  for (auto row = sorter_.next(); row;) {
    const uint64_t key = row->key;
    auto all = storage::ByteReader(row->payload).fixed<VenueVisits>();
    for (row = sorter_.next(); row && row->key == key; row = sorter_.next()) {
      const auto more = storage::ByteReader(row->payload).fixed<VenueVisits>();
      all.count += std::min(more.count, UINT32_MAX - all.count);
      all.first = std::min(all.first, more.first);
      all.last = std::max(all.last, more.last);
    }
    while (visits_.size() < key >> 32) visits_.close_list();
    visits_.items.push_back(all);
    if (++most_visits_ % kItemsPerGrowth == 0) held(most_visits_);
  }
  while (visits_.size() < users) visits_.close_list();
}

std::vector<uint8_t> InfluenceLearner::choose_topics(std::vector<std::string>& topics) const {
  Interner folded;
  folded.intern(kPooledTopic);
  std::vector<std::string_view> spelling{kPooledTopic};
  std::vector<uint32_t> head_of(categories_.size());
  for (uint32_t category = 0; category < categories_.size(); ++category) {
    const auto levels = levels_of(categories_[category]);
    if (levels.empty()) continue;
    head_of[category] = folded.intern(fold(levels.front()));
    spelling.resize(folded.size(), levels.front());
  }
  std::vector<uint64_t> pairs(folded.size());
  for (const VenueVisits& at : visits_.items) ++pairs[head_of[category_of_venue_[at.venue]]];
  std::vector<uint32_t> heads(folded.size() - 1);
  std::iota(heads.begin(), heads.end(), 1U);
  std::ranges::sort(heads, {},
                    [&](uint32_t head) { return std::pair(~pairs[head], folded[head]); });

  std::vector<uint8_t> topic_of_head(folded.size());
  for (const uint32_t head : heads) {
    if (topics.size() == kMostLearntTopics) break;
    if (pairs[head] * kCommonCategory < visits_.items.size()) break;
    topic_of_head[head] = static_cast<uint8_t>(topics.size());
    topics.emplace_back(spelling[head]);
  }
  std::vector<uint8_t> topic_of_venue(category_of_venue_.size());
  std::ranges::transform(category_of_venue_, topic_of_venue.begin(),
                         [&](uint32_t category) { return topic_of_head[head_of[category]]; });
  return topic_of_venue;
}

void InfluenceLearner::score(SocialGraph& graph, const Workers& workers) const {
  graph.topics = {std::string(kPooledTopic)};
  const FollowedShares shares(graph.friends, visits_, choose_topics(graph.topics));
  const size_t topics = graph.topics.size();
  graph.coding = {};
  graph.influence.assign(graph.friends.items.size() * topics * graph.coding.width, {});

  // Shares are computed twice, as holding them would take eight times the memory of their codes.
  std::vector<ShareTallies> tallies(workers.threads());
  shares.for_each(workers, [&](size_t, size_t topic, double share, unsigned thread) {
    ++tallies[thread][topic][share];
  });
  std::vector<std::map<double, uint64_t>> codes(topics);
  for (size_t topic = 0; topic < topics; ++topic) {
    codes[topic] = percentile_codes(tallies, topic, graph.coding);
  }
  shares.for_each(workers, [&](size_t arc, size_t topic, double share, unsigned) {
    graph.coding.set(graph.influence.data(), arc * topics + topic,
                     static_cast<double>(std::as_const(codes)[topic].at(share)) / 200);
  });
}

void InfluenceLearner::learn(SocialGraph& social, const Growth& held, const LoadResources& load,
                             std::vector<std::string>& warnings) {
  load.workers.report("learning influence", 0);
  if (sorter_.rows() == 0) refuse_input("`learn_influence` needs check-ins, and there are none");
  merge_visits(social.users(), held);
  score(social, load.workers);
  if (std::ranges::all_of(social.influence, [](std::byte code) { return code == std::byte{0}; })) {
    warnings.emplace_back(
        "No user followed a friend to a venue, so all learnt influence is 0. Check-ins at one "
        "venue need the same venue column, or the very same point.");
  }
  std::exchange(venues_, {});
  visits_ = {};
}

size_t InfluenceLearner::most_topics() const {
  return std::min(categories_.size(), kMostLearntTopics);
}

size_t InfluenceLearner::memory_bytes(uint64_t pairs) const {
  return venues_.memory_bytes() + categories_.memory_bytes() +
         category_of_venue_.capacity() * sizeof(uint32_t) +
         2 * std::max(pairs, most_visits_) * sizeof(VenueVisits);
}

}  // namespace kith
