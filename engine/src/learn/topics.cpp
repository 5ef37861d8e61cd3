#include "engine/src/learn/topics.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/model/text.h"

namespace kith::learn {
namespace {

constexpr std::string_view kPooledName = "visits";
constexpr std::string_view kOtherName = "other";

LearntModel::Source source_of(std::span<const Document> documents, bool prefers_text) {
  uint64_t with_text = 0;
  uint64_t with_category = 0;
  for (const Document& document : documents) {
    if (!document.description.text.empty()) with_text += document.items;
    if (!document.description.category.empty()) with_category += document.items;
  }
  if (with_text + with_category == 0) return LearntModel::Source::None;
  const bool by_text =
      prefers_text ? 2 * with_text >= with_category : with_text > 2 * with_category;
  return by_text ? LearntModel::Source::Text : LearntModel::Source::Categories;
}

class TopicFinder {
 public:
  TopicFinder(std::span<const Document> documents, const Workers& workers)
      : documents_(documents), workers_(workers), corpus_(documents, workers) {
    add_topic(kPooledName);
  }

  Topics find(uint32_t count) && {
    model_.source = source_of(documents_, count != 0);
    if (model_.source == LearntModel::Source::Categories) {
      take_categories(count != 0 ? count : kUsualCategoryTopics);
    } else if (model_.source == LearntModel::Source::Text) {
      discover(count != 0 ? count : kUsualTextTopics);
    }
    if (model_.topics.size() == 1) {
      model_.source = LearntModel::Source::None;
      found_.mixtures.assign(documents_.size(), 1);
      return std::move(found_);
    }
    found_.vocabulary = corpus_.vocabulary(chances_, topics());
    mix_documents();
    if (model_.source == LearntModel::Source::Text) put_largest_first();
    describe_topics();
    return std::move(found_);
  }

 private:
  size_t topics() const { return model_.mixed_topics(); }
  Mixer mixer() const {
    return {model_, [this](std::string_view word) { return found_.vocabulary.find(word); }};
  }
  void add_topic(std::string_view name, std::string category = {}) {
    found_.names.emplace_back(name);
    model_.topics.push_back({.category = std::move(category)});
  }

  void take_categories(uint32_t count) {
    struct Head {
      uint64_t actions = 0;
      uint64_t items = 0;
      std::string_view spelling;
    };
    std::map<std::string, Head> by_name;
    for (const Document& document : documents_) {
      for (const std::string_view level : first_levels_of(document.description.category)) {
        Head& head = by_name[fold(level)];
        head = {head.actions + document.actions, head.items + document.items,
                head.spelling.empty() ? level : std::min(head.spelling, level)};
      }
    }
    by_name.erase(std::string(kOtherName));
    std::vector<std::pair<std::string, Head>> heads(by_name.begin(), by_name.end());
    std::ranges::stable_sort(heads, std::greater{}, [](const auto& head) {
      return std::pair(head.second.actions, head.second.items);
    });
    if (!heads.empty() && heads.front().second.actions > 0) {
      std::erase_if(heads, [](const auto& head) { return head.second.actions == 0; });
    }
    heads.resize(std::min<size_t>(heads.size(), count - 1));
    if (heads.empty()) return;
    for (auto& [folded, head] : heads) add_topic(head.spelling, std::move(folded));
    add_topic(kOtherName);

    // With no vocabulary yet, an item without a category teaches the words of `other`.
    Mixer by_category = mixer();
    std::vector<float> mixtures(corpus_.sampled().size() * topics());
    for (size_t row = 0; row < corpus_.sampled().size(); ++row) {
      by_category.mix(documents_[corpus_.sampled()[row]].description,
                      std::span(mixtures).subspan(row * topics(), topics()));
    }
    chances_ = corpus_.count_words(mixtures, topics());
  }

  void discover(uint32_t count) {
    const size_t possible = std::min({size_t{count}, corpus_.sampled().size(), corpus_.words()});
    if (possible < 2) return;
    for (size_t topic = 0; topic < possible; ++topic) add_topic("topic");
    chances_ = corpus_.discover(possible);
  }

  void describe_topics() {
    found_.vocabulary = corpus_.vocabulary(chances_, topics());
    for (size_t topic = 0; topic < topics(); ++topic) {
      const std::vector<std::string>& words = model_.topics[topic + 1].words =
          corpus_.telling_words(chances_, topics(), topic);
      if (model_.source != LearntModel::Source::Text) continue;
      found_.names[topic + 1] = words.empty()       ? "topic"
                                : words.size() == 1 ? words[0]
                                                    : words[0] + '-' + words[1];
    }
  }

  /// Also finds the topics' shares, which are what a document that says nothing may then get.
  void mix_documents() {
    constexpr size_t kDocumentsPerTask = 256;
    found_.mixtures.resize(documents_.size() * topics());
    const auto row = [&](size_t document) {
      return std::span(found_.mixtures).subspan(document * topics(), topics());
    };
    std::vector<uint8_t> is_telling(documents_.size());
    workers_.run(documents_.size() / kDocumentsPerTask + 1, [&](size_t task, unsigned) {
      Mixer own = mixer();
      const size_t end = std::min(documents_.size(), (task + 1) * kDocumentsPerTask);
      for (size_t at = task * kDocumentsPerTask; at < end; ++at) {
        is_telling[at] = own.mix(documents_[at].description, row(at)) ? 1 : 0;
      }
    });

    // Where there are no actions, the items decide.
    constexpr double kActionsPerItem = 1e-6;
    std::vector<double> sums(topics());
    for (size_t at = 0; at < documents_.size(); ++at) {
      if (is_telling[at] == 0 && model_.source == LearntModel::Source::Text) continue;
      const double weight =
          static_cast<double>(documents_[at].actions) + kActionsPerItem * documents_[at].items;
      for (size_t topic = 0; topic < topics(); ++topic) sums[topic] += weight * row(at)[topic];
    }
    const double all = std::accumulate(sums.begin(), sums.end(), 0.0);
    for (size_t topic = 0; topic < topics(); ++topic) {
      model_.topics[topic + 1].share = sums[topic] / all;
    }
    Mixer own = mixer();
    for (size_t at = 0; at < documents_.size(); ++at) {
      if (is_telling[at] == 0) own.mix({}, row(at));
    }
  }

  void put_largest_first() {
    std::vector<size_t> order(topics());
    std::iota(order.begin(), order.end(), 0);
    const std::vector<TopicEntry> entries = model_.topics;
    std::ranges::stable_sort(order, std::greater{},
                             [&](size_t topic) { return entries[topic + 1].share; });
    for (size_t topic = 0; topic < topics(); ++topic) {
      model_.topics[topic + 1] = entries[order[topic] + 1];
    }
    std::vector<float> former(topics());
    for (std::vector<float>* table : {&chances_, &found_.mixtures}) {
      for (size_t first = 0; first < table->size(); first += topics()) {
        std::copy_n(&(*table)[first], topics(), former.begin());
        for (size_t topic = 0; topic < topics(); ++topic) {
          (*table)[first + topic] = former[order[topic]];
        }
      }
    }
  }

  std::span<const Document> documents_;
  const Workers& workers_;
  const Corpus corpus_;
  Topics found_;
  LearntModel& model_ = found_.model;
  /// By word, then mixed topic.
  std::vector<float> chances_;
};

}  // namespace

Topics find_topics(std::span<const Document> documents, uint32_t count, const Workers& workers) {
  return TopicFinder(documents, workers).find(count);
}

}  // namespace kith::learn
