#include "query/src/context/topic_weights.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "query/src/context/invalid.h"
#include "query/src/visits/public_venues.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/topics/action_entries.h"

namespace kith {
namespace {

constexpr std::string_view kHowToGetTopics =
    "Load it again with a column of probabilities for each topic in the friends file, or with "
    "`learn_influence`";

size_t find_topic(const SocialLayout& social, const std::string& name) {
  const std::string folded = fold(trim(name));
  for (size_t topic = 0; topic < social.topics.size(); ++topic) {
    if (fold(social.topics[topic]) == folded) return topic;
  }
  const std::string advice =
      social.topics.empty()
          ? fmt::format("this database has none. {}", kHowToGetTopics)
          : fmt::format("did you mean {}?", quote(nearest_spelling(name, social.topics)));
  throw Error(ErrorKind::UnknownTopic, fmt::format("unknown topic {}: {}", quote(name), advice));
}

[[noreturn]] void refuse_unknown_words(const LearntModel& model, const std::string& about) {
  if (model.source == LearntModel::Source::None) {
    throw_invalid(
        "`about` needs topics with words, but no item's text or category tells one from another. "
        "Load `items` that have some");
  }
  std::vector<std::string> known;
  for (const TopicEntry& topic : model.topics) {
    if (topic.words.empty() || known.size() == 3) continue;
    std::string word = quote(topic.words.front());
    if (std::ranges::count(known, word) == 0) known.push_back(std::move(word));
  }
  throw_invalid("`about` is {}, which has no word that tells the items apart: use theirs{}{}",
                quote(about), known.empty() ? "" : ", such as ", fmt::join(known, " or "));
}

std::vector<double> weigh_description(Reader& reader, const Query& query,
                                      std::vector<std::string>& warnings) {
  const LearntModel& model = reader.manifest.model;
  require_valid(query.topics.empty() && (query.about.empty() || query.item.empty()),
                "give only one of `topics`, `about` and `item`");
  require_valid(!model.topics.empty(),
                "`{}` needs learnt topics: load or compact the database with `learn_influence`",
                query.item.empty() ? "about" : "item");
  std::optional<ItemEntry> item = ItemEntry{.text = query.about};
  if (!query.item.empty()) item = find_asked_item(reader, query.item);
  if (!item) {
    throw Error(ErrorKind::UnknownTopic,
                fmt::format("unknown item {}: describe it with `about`", quote(query.item)));
  }
  std::vector<float> mixture(model.mixed_topics());
  if (!stored_mixer(model, reader.catalog).mix(item->description(), mixture)) {
    if (query.item.empty()) refuse_unknown_words(model, query.about);
    if (mixture.size() > 1) {
      warnings.push_back(fmt::format("item {} has no category and no known word to tell its topic",
                                     quote(query.item)));
    }
  }
  std::vector<double> weights(reader.manifest.social.topics.size());
  std::ranges::copy_backward(mixture, weights.end());
  return weights;
}

using Percentiles = std::array<double, kKeptPercentiles.size()>;

std::optional<Percentiles> percentiles_under(const Manifest& manifest,
                                             std::span<const double> weights) {
  const std::vector<TopicEntry>& learnt = manifest.model.topics;
  const size_t given = weights.size() - learnt.size();
  const auto counts = [](double weight) { return weight > 0; };
  if (learnt.empty() || learnt.front().percentiles.empty() ||
      std::ranges::any_of(weights.first(given), counts)) {
    return std::nullopt;
  }
  Percentiles sums{};
  for (size_t topic = 0; topic < learnt.size(); ++topic) {
    for (size_t at = 0; at < sums.size(); ++at) {
      sums[at] = std::min(sums[at] + weights[given + topic] * learnt[topic].percentiles[at], 1.0);
    }
  }
  return sums;
}

}  // namespace

std::vector<double> weigh_topics(Reader& reader, const Query& query,
                                 std::vector<std::string>& warnings, bool add_up) {
  if (!query.about.empty() || !query.item.empty())
    return weigh_description(reader, query, warnings);
  const SocialLayout& social = reader.manifest.social;
  require_valid(!social.topics.empty() || query.min_influence == 0,
                "min_influence is {}, but this database has no topics. {}", query.min_influence,
                kHowToGetTopics);
  const bool weighted = !query.topic_weights.empty();
  std::vector<double> weights(social.topics.size());
  std::vector<bool> named(weights.size());
  for (size_t i = 0; i < query.topics.size(); ++i) {
    const size_t topic = find_topic(social, query.topics[i]);
    if (named[topic]) {
      throw_invalid("topic {} is named twice: name it once", quote(query.topics[i]));
    }
    named[topic] = true;
    weights[topic] = weighted ? query.topic_weights[i] : 1;
  }
  if (query.topics.empty()) {
    const std::vector<std::string>& learnt = reader.manifest.settings.learnt_topics;
    if (!learnt.empty()) {
      weights[find_topic(social, learnt.front())] = 1;
    } else {
      std::ranges::fill(weights, 1);
    }
  }
  if (!weighted && !add_up) {
    const auto count = static_cast<double>(std::ranges::count(weights, 1.0));
    for (double& weight : weights) weight /= count;
  }
  return weights;
}

std::optional<double> rank_of_influence(const Manifest& manifest, std::span<const double> weights,
                                        double limit) {
  const std::optional<Percentiles> values = percentiles_under(manifest, weights);
  if (!values) return std::nullopt;
  const auto above =
      static_cast<size_t>(std::ranges::lower_bound(*values, limit) - values->begin());
  if (above == 0 || above == values->size()) return above == 0 ? 0 : 1;
  const double low = std::max((*values)[above - 1], 1e-300);
  const double part = std::log(limit / low) / std::log((*values)[above] / low);
  return std::lerp(kKeptPercentiles[above - 1], kKeptPercentiles[above], part) / 100;
}

std::string range_of_influence(const Manifest& manifest, std::span<const double> weights) {
  const std::optional<Percentiles> values = percentiles_under(manifest, weights);
  if (!values) return "";
  const auto at = [&](uint8_t percent) {
    return (*values)[static_cast<size_t>(std::ranges::find(kKeptPercentiles, percent) -
                                         kKeptPercentiles.begin())];
  };
  return fmt::format(
      "; learnt influence reaches {:.2g} in half of the friendships, {:.2g} in a tenth and {:.2g} "
      "at most, and a path multiplies these",
      at(50), at(90), at(100));
}

}  // namespace kith
