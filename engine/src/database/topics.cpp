#include "kith/topics.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/src/database/database_state.h"
#include "engine/src/ingest/degrees.h"
#include "engine/src/learn/action_log.h"
#include "query/src/context/topic_weights.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/social/adjacency.h"
#include "storage/src/layout/topics/action_entries.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

/// For each of the first `topics`, the probabilities on the arcs of evenly spaced users, ascending.
std::vector<std::vector<double>> sample_probabilities(Reader& reader, size_t topics) {
  constexpr uint64_t kSampledFriendships = 10'000;
  const SocialLayout& social = reader.manifest.social;
  std::vector<std::vector<double>> samples(topics);
  const UserPositions positions(reader);
  AdjacencyReader adjacency(reader);
  const uint64_t stride = social.friendships / kSampledFriendships + 1;
  for (uint64_t position = 0; position < positions.size() && topics > 0; position += stride) {
    const UserId user = positions.user_at(static_cast<uint32_t>(position));
    adjacency.for_each_stored_friendship(user, 2, [&](const Friendship& friendship) {
      for (size_t topic = 0; topic < topics; ++topic) {
        samples[topic].push_back(social.influence.get(friendship.influence, topic));
      }
    });
  }
  for (std::vector<double>& sample : samples) std::ranges::sort(sample);
  return samples;
}

/// By the item's id, and whether that only spells a point.
using FirstTimes = std::map<std::pair<std::string, bool>, int64_t>;

FirstTimes first_times(Reader& reader, UserId user) {
  FirstTimes first;
  const auto note = [&](std::string item, bool is_point, const TimedVisit& when) {
    const int64_t time = learn::time_of(when);
    int64_t& earliest = first.try_emplace({std::move(item), is_point}, time).first->second;
    earliest = std::min(earliest, time);
  };
  for_each_action(reader.catalog, user, [&](const ActionEntry& action) {
    note(std::string(action.item), false, action.when);
  });
  const bool on_globe = reader.manifest.roads.on_globe;
  for (const PointVisit& row : HistoryReader(reader).all(user)) {
    const std::string_view venue = read_venue(reader.catalog, row.venue).id;
    const auto [x, y] = row.point;
    if (!venue.empty()) {
      note(std::string(venue), false, row);
    } else if (!is_nowhere(on_globe, row.point)) {
      note(fmt::format("{},{}", on_globe ? y : x, on_globe ? x : y), true, row);
    }
  }
  return first;
}

}  // namespace

std::vector<Topic> describe_topics(const Database& database) {
  return DatabaseAccess::state(database).read([](Reader& reader) {
    const std::vector<std::string>& names = reader.manifest.social.topics;
    const std::vector<TopicEntry>& learnt = reader.manifest.model.topics;
    std::vector<Topic> topics;
    for (const auto& sample : sample_probabilities(reader, names.size() - learnt.size())) {
      Topic& topic = topics.emplace_back(Topic{names[topics.size()]});
      for (const size_t percent :
           std::span(kKeptPercentiles).first(sample.empty() ? 0 : kKeptPercentiles.size())) {
        const size_t rank = std::max<size_t>((sample.size() * percent + 99) / 100, 1);
        topic.quantiles.emplace_back(percent, sample[rank - 1]);
      }
    }
    for (const TopicEntry& entry : learnt) {
      Topic& topic = topics.emplace_back(
          Topic{names[topics.size()], entry.share, entry.without_evidence, entry.words});
      for (size_t at = 0; at < entry.percentiles.size(); ++at) {
        topic.quantiles.emplace_back(kKeptPercentiles[at], entry.percentiles[at]);
      }
    }
    return topics;
  });
}

std::vector<double> topic_weights(const Database& database, const Query& query) {
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    std::vector<std::string> warnings;
    return weigh_topics(reader, query, warnings);
  });
}

std::optional<double> influence_rank(const Database& database, const Query& query) {
  const Manifest& manifest = DatabaseAccess::state(database).manifest;
  if (manifest.model.topics.empty() || query.min_influence == 0) return std::nullopt;
  return rank_of_influence(manifest, topic_weights(database, query), query.min_influence);
}

Evidence evidence_between(const Database& database, std::string_view from, std::string_view to) {
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    const UserId source = require_user(reader.catalog, from);
    const UserId target = require_user(reader.catalog, to);
    if (source == target) {
      throw Error(ErrorKind::InvalidArgument, "evidence lies between two users: name another");
    }
    Evidence evidence{std::string(trim(from)), std::string(trim(to))};
    const FirstTimes targets = first_times(reader, target);
    for (const auto& [item, time] : first_times(reader, source)) {
      const auto then = targets.find(item);
      const bool is_won = then != targets.end() && learn::follows(time, then->second);
      if (is_won) evidence.followed.push_back(item.first);
      if (is_won || then == targets.end()) ++evidence.trials;
    }
    const SocialLayout& social = reader.manifest.social;
    AdjacencyReader(reader).for_each_stored_friendship(source, 2, [&](const Friendship& arc) {
      for (size_t topic = 0; topic < social.topics.size() && arc.other == target; ++topic) {
        evidence.influence.push_back(social.influence.get(arc.influence, topic));
      }
    });
    return evidence;
  });
}

}  // namespace kith
