#include "engine/src/learn/learn.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>

#include "engine/src/learn/cascade.h"
#include "engine/src/learn/held_out.h"
#include "engine/src/learn/topics.h"
#include "storage/src/layout/model/text.h"

namespace kith::learn {
namespace {

constexpr int kRounds = 10;

/// Numbers in the order of their texts' bytes.
struct Order {
  explicit Order(const Interner& texts) : numbers(texts.size()), ranks(texts.size()) {
    // Comparing the first bytes as one number spares most comparisons a cache miss.
    std::vector<std::pair<uint64_t, uint32_t>> keyed(texts.size());
    for (uint32_t number = 0; number < texts.size(); ++number) {
      const std::string_view text = texts[number];
      uint64_t key = 0;
      for (size_t at = 0; at < sizeof key; ++at) {
        key = key << 8 | (at < text.size() ? static_cast<uint8_t>(text[at]) : 0U);
      }
      keyed[number] = {key, number};
    }
    std::ranges::sort(keyed, [&](const auto& a, const auto& b) {
      return a.first != b.first ? a.first < b.first : texts[a.second] < texts[b.second];
    });
    for (uint32_t rank = 0; rank < keyed.size(); ++rank) {
      numbers[rank] = keyed[rank].second;
      ranks[keyed[rank].second] = rank;
    }
  }

  std::vector<uint32_t> numbers;
  std::vector<uint32_t> ranks;
};

/// Placing the users one after another in their friends' lists leaves each list ascending.
Lists<uint32_t> friends_by_rank(const Lists<UserId>& friends, const Order& users) {
  return group_into_lists<uint32_t>(friends.size(), [&](auto add) {
    for (uint32_t rank = 0; rank < friends.size(); ++rank) {
      for (const UserId other : friends[users.numbers[rank]]) add(users.ranks[number(other)], rank);
    }
  });
}

ActionLog first_actions(const ActionLog& actions, const Order& users, const Order& items,
                        const Workers& workers) {
  ActionLog log;
  log.items.items.reserve(actions.times.size());
  log.times.reserve(actions.times.size());
  std::vector<std::pair<uint32_t, int64_t>> own;
  for (const uint32_t user : users.numbers) {
    workers.check_stop();
    own.clear();
    for (size_t at = actions.items.starts[user]; at < actions.items.starts[user + 1]; ++at) {
      own.emplace_back(items.ranks[actions.items.items[at]], actions.times[at]);
    }
    std::ranges::sort(own);
    for (size_t at = 0; at < own.size(); ++at) {
      if (at > 0 && own[at].first == own[at - 1].first) continue;
      log.items.items.push_back(own[at].first);
      log.times.push_back(own[at].second);
    }
    log.items.close_list();
  }
  return log;
}

/// Fills in `row_of_item`, and counts the items that someone took up.
std::vector<Document> documents_of(const Facts& facts, const Order& items, const ActionLog& log,
                                   std::vector<uint32_t>& row_of_item, uint64_t& taken_up) {
  std::vector<uint32_t> takers(items.numbers.size());
  for (const uint32_t item : log.items.items) ++takers[item];
  std::vector<Document> documents;
  const auto hash = [](const Description& description) {
    const std::hash<std::string_view> of;
    return of(description.text) + scramble(of(description.category));
  };
  std::unordered_map<Description, uint32_t, decltype(hash)> rows;
  row_of_item.reserve(takers.size());
  for (size_t rank = 0; rank < takers.size(); ++rank) {
    const Description description = facts.description_of(items.numbers[rank]);
    const auto [row, is_new] = rows.try_emplace(description, documents.size());
    if (is_new) documents.push_back({description});
    ++documents[row->second].items;
    documents[row->second].actions += takers[rank];
    row_of_item.push_back(row->second);
    if (takers[rank] > 0) ++taken_up;
  }
  return documents;
}

/// A learnt topic whose name is taken, by a given topic or by a column of an export, is numbered.
void add_names(std::vector<std::string>& topics, const std::vector<std::string>& learnt) {
  std::set<std::string> taken{"from", "to", "item"};
  for (const std::string& topic : topics) taken.insert(fold(topic));
  for (std::string wanted : learnt) {
    // An export's rules have a name on each line.
    std::ranges::replace_if(wanted, [](char c) { return c == '\n' || c == '\r'; }, ' ');
    std::string name = wanted;
    for (int copy = 2; !taken.insert(fold(name)).second; ++copy) {
      name = fmt::format("{}-{}", wanted, copy);
    }
    topics.push_back(std::move(name));
  }
}

/// Sets the first value to the pooled mixture of the others, and rounds them all.
void pool_and_round(std::span<double> values, const LearntModel& model) {
  if (values.size() > 1) values[0] = 0;
  for (size_t topic = 1; topic < values.size(); ++topic) {
    values[0] += model.topics[topic].share * values[topic];
  }
  for (double& value : values) value = InfluenceCoding::to_three_digits(value);
}

void add_probabilities(SocialGraph& social, size_t given, const Order& users,
                       const InwardArcs& arcs, const Cascade& cascade, const LearntModel& model) {
  const InfluenceCoding former = social.coding;
  const std::vector<std::byte> given_codes = std::exchange(social.influence, {});
  social.coding.width = std::max<uint8_t>(former.width, 2);
  const size_t size = social.topics.size() * social.coding.width;
  social.influence.resize(arcs.size() * size);
  const size_t first_mixed = model.topics.size() - cascade.topics;
  arcs.for_each_user([&](uint32_t source, unsigned) {
    const uint32_t user = users.numbers[source];
    const std::span<const UserId> friends = social.friends[user];
    std::vector<double> values(model.topics.size());
    for (const uint32_t inward : arcs.into(source)) {
      const uint32_t target = arcs.source(inward);
      for (size_t topic = 0; topic < cascade.topics; ++topic) {
        values[first_mixed + topic] = cascade.probability(arcs.opposite(inward), target, topic);
      }
      pool_and_round(values, model);
      const auto place = std::ranges::lower_bound(friends, UserId{users.numbers[target]});
      const size_t arc = social.friends.starts[user] + static_cast<size_t>(place - friends.begin());
      std::byte* codes = social.influence.data() + arc * size;
      for (size_t topic = 0; topic < given; ++topic) {
        social.coding.set(codes, topic,
                          former.get(&given_codes[arc * given * former.width], topic));
      }
      for (size_t topic = 0; topic < values.size(); ++topic) {
        social.coding.set(codes, given + topic, values[topic]);
      }
    }
  });
}

/// A counting sort by a float's leading bits, which tell any two values of three digits apart.
std::vector<double> percentiles_of(const SocialGraph& social, size_t topic) {
  constexpr int kDroppedBits = 12;
  const size_t arcs = social.friends.items.size();
  std::vector<uint32_t> counts((std::bit_cast<uint32_t>(1.0F) >> kDroppedBits) + 1);
  for (size_t arc = 0; arc < arcs; ++arc) {
    const auto value = static_cast<float>(social.probability(arc, topic));
    ++counts[std::bit_cast<uint32_t>(value) >> kDroppedBits];
  }
  std::vector<double> percentiles;
  uint64_t up_to = 0;
  for (uint32_t bucket = 0; up_to < arcs; ++bucket) {
    up_to += counts[bucket];
    while (up_to > 0 && percentiles.size() < kKeptPercentiles.size() &&
           100 * up_to >= kKeptPercentiles[percentiles.size()] * arcs) {
      const auto middle = std::bit_cast<float>((2 * bucket + 1) << (kDroppedBits - 1));
      percentiles.push_back(InfluenceCoding::to_three_digits(middle));
    }
  }
  return percentiles;
}

void summarise(const SocialGraph& social, const Cascade& cascade, LearntModel& model,
               const Workers& workers) {
  const size_t given = social.topics.size() - model.topics.size();
  std::vector<double> rates(model.topics.size());
  std::ranges::copy_backward(cascade.rates, rates.end());
  pool_and_round(rates, model);
  workers.run(model.topics.size(), [&](size_t topic, unsigned) {
    model.topics[topic].without_evidence = rates[topic];
    model.topics[topic].percentiles = percentiles_of(social, given + topic);
  });
}

Sizes sizes_of(const InwardArcs& arcs, const ActionLog& log, std::span<const Document> documents,
               size_t items) {
  Sizes sizes{arcs.users(), arcs.size(), log.times.size(), items, documents.size()};
  for (const Document& document : documents) {
    sizes.text_bytes += document.description.text.size() + document.description.category.size();
  }
  for (size_t user = 0; user < arcs.users(); ++user) {
    uint64_t shown = 0;
    for (const uint32_t arc : arcs.into(user)) shown += log.items[arcs.source(arc)].size();
    sizes.most_shown = std::max(sizes.most_shown, shown);
  }
  return sizes;
}

}  // namespace

uint64_t bytes_needed(const Sizes& sizes, unsigned threads) {
  const uint64_t row = sizes.topics * sizeof(float);
  const uint64_t always = 14 * sizes.users + 10 * sizes.arcs + 12 * sizes.actions +
                          4 * sizes.items + (sizeof(Document) + row) * sizes.documents;
  const uint64_t sorting = 12 * sizes.actions + 28 * sizes.items + 96 * sizes.documents;
  const uint64_t sampled = std::min<uint64_t>(sizes.text_bytes, kMostSampledBytes);
  const uint64_t words = std::min<uint64_t>(sampled / 2, kMostWords);
  const uint64_t text = 16 * sampled + std::min(sizes.documents, sampled) * row + 3 * words * row;
  const uint64_t fitting = (row + 30) * sizes.arcs + (5 * row + 108) * sizes.users +
                           10 * sizes.actions + words * (row + 64) +
                           threads * (sizes.items / 8 + sizes.users + 24 * sizes.most_shown);
  const uint64_t scoring = 24 * std::min(kMostScoredTrials, sizes.most_shown * sizes.users);
  return always + std::max({sorting, text, fitting + scoring});
}

Learnt learn_influence(SocialGraph& social, Facts facts, const Options& options,
                       const Workers& workers) {
  workers.report(kStage, 0);
  Sizes sizes{social.users(), social.friends.items.size(), facts.actions.times.size(),
              facts.items.size()};
  options.reserve(bytes_needed(sizes, workers.threads()));
  const Order users(facts.users);
  const InwardArcs arcs(friends_by_rank(social.friends, users), workers);
  ActionLog log;
  Mixtures mixtures;
  LearningTally tally;
  std::vector<Document> documents;
  {
    const Order items(facts.items);
    log = first_actions(std::exchange(facts.actions, {}), users, items, workers);
    documents = documents_of(facts, items, log, mixtures.row_of_item, tally.items);
  }
  sizes = sizes_of(arcs, log, documents, mixtures.items());
  options.reserve(bytes_needed(sizes, workers.threads()));

  Topics topics = find_topics(documents, options.topic_count, workers);
  mixtures.topics = sizes.topics = topics.model.mixed_topics();
  mixtures.rows = std::move(topics.mixtures);
  const uint64_t spare_bytes = options.reserve(bytes_needed(sizes, workers.threads()));
  workers.report(kStage, 0.2);
  score_held_out(arcs, log, mixtures, spare_bytes, tally);
  workers.report(kStage, 0.45);
  const Cascade cascade = fit_cascade(arcs, log, mixtures, kRounds, spare_bytes);
  workers.report(kStage, 0.9);

  tally.actions = std::exchange(log, {}).times.size();
  tally.trials = cascade.counts.trials;
  tally.successes = cascade.counts.successes;
  tally.arcs_with_success = cascade.counts.arcs_with_success;
  topics.model.tally = tally;
  const size_t given = social.topics.size();
  add_names(social.topics, topics.names);
  add_probabilities(social, given, users, arcs, cascade, topics.model);
  summarise(social, cascade, topics.model, workers);
  return {std::move(topics.model), std::move(topics.vocabulary)};
}

}  // namespace kith::learn
