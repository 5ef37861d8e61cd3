// What `kith topics` prints.
#include "tools/formats/src/learning_formats.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "kith/topic_formats.h"
#include "tools/formats/src/answer/answer_formats.h"

namespace kith::formats {
namespace {

constexpr TextTable::Align kName = TextTable::Align::Left;

std::string percent_text(double share) { return fmt::format("{:.0f}%", 100 * share); }

void write_topic_fields(JsonWriter& json, const Topic& topic) {
  json.field("name", topic.name).field("learnt", topic.share.has_value());
  json.field("share", topic.share).field("words", topic.words);
  json.field("without_evidence", topic.without_evidence).key("quantiles").object([&] {
    for (const auto& [percent, value] : topic.quantiles) json.field(std::to_string(percent), value);
  });
}

/// The pooled mixture is no topic of its own, unless it is the only learnt one.
bool is_pooled(const Info& info, const Topic& topic) {
  return info.learning && info.learning->topics.size() > 1 &&
         topic.name == info.learning->topics.front();
}

void write_topics_fields(JsonWriter& json, const Info& info, std::span<const Topic> topics,
                         std::span<const double> weights) {
  json.key("topics").array([&] {
    for (const Topic& topic : topics) {
      if (!is_pooled(info, topic)) json.object([&] { write_topic_fields(json, topic); });
    }
  });
  for (const Topic& topic : topics) {
    if (is_pooled(info, topic)) json.key("pooled").object([&] { write_topic_fields(json, topic); });
  }
  if (!weights.empty()) {
    json.key("mixture").object([&] {
      for (size_t at = 0; at < weights.size(); ++at) {
        if (weights[at] > 0) json.field(topics[at].name, weights[at]);
      }
    });
  }
  if (info.learning)
    json.key("learning").object([&] { write_learning_fields(json, *info.learning); });
}

std::string topics_text(const Info& info, std::span<const Topic> topics,
                        std::span<const double> weights) {
  constexpr std::array kShownPercents{10, 50, 90, 99};
  constexpr size_t kShownWords = 6;
  if (topics.empty()) return "There are no topics. Load or compact with --learn-influence.\n";
  TextTable table({{"topic", kName},
                   {"weight"},
                   {"share"},
                   {"10%"},
                   {"median"},
                   {"90%"},
                   {"99%"},
                   {"words", kName}});
  for (size_t at = 0; at < topics.size(); ++at) {
    const Topic& topic = topics[at];
    std::vector<std::string> cells{
        topic.name, weights.empty() || weights[at] == 0 ? "" : fmt::format("{:.2f}", weights[at]),
        topic.share ? percent_text(*topic.share) : ""};
    for (const int percent : kShownPercents) {
      const auto found =
          std::ranges::find(topic.quantiles, percent, &std::pair<int, double>::first);
      cells.push_back(found == topic.quantiles.end() ? "" : probability_text(found->second));
    }
    cells.push_back(
        is_pooled(info, topic)
            ? "(the learnt topics pooled, and the default)"
            : list_text(std::span(topic.words).first(std::min(topic.words.size(), kShownWords))));
    table.add_row(std::move(cells));
  }
  return "Topics, with the quantiles of a friend's influence:\n" + table.text() +
         (info.learning ? '\n' + learning_text(*info.learning) : "");
}

std::string evidence_text(const Info& info, std::span<const Evidence> arcs, bool lists_items) {
  constexpr size_t kShownItems = 20;
  std::string text;
  std::vector<TextTable::Column> columns{{"topic", kName}};
  for (const Evidence& arc : arcs) {
    const std::string from = printable(arc.from);
    const std::string to = printable(arc.to);
    text += fmt::format("{} took up {} before {}, who followed on {}", from,
                        count_text(arc.trials, "item"), to, count_text(arc.followed.size()));
    if (lists_items && !arc.followed.empty())
      text += ": " + short_list_text(arc.followed, kShownItems);
    text += ".\n";
    columns.push_back({fmt::format("{} on {}", arc.from, arc.to)});
  }
  if (info.topics.empty() || arcs.empty()) return text;
  if (arcs.front().influence.empty()) return text + "They are not friends, so there is no arc.\n";
  TextTable table(std::move(columns));
  for (size_t topic = 0; topic < info.topics.size(); ++topic) {
    std::vector<std::string> cells{info.topics[topic]};
    for (const Evidence& arc : arcs) cells.push_back(probability_text(arc.influence.at(topic)));
    table.add_row(std::move(cells));
  }
  return text + "\nInfluence:\n" + table.text();
}

}  // namespace

void write_learning_fields(JsonWriter& json, const Learning& learning) {
  json.field("topics", learning.topics).field("topics_from", learning.topics_from);
  json.field("first_actions", learning.first_actions).field("items", learning.items);
  json.field("trials", learning.trials).field("successes", learning.successes);
  json.field("arcs_with_success", learning.arcs_with_success).key("held_out");
  if (!learning.held_out) {
    json.raw("null");
    return;
  }
  const Learning::HeldOut& scores = *learning.held_out;
  json.object([&] {
    json.field("episodes", scores.episodes).field("won", scores.won);
    json.field("auc", scores.auc).field("log_loss", scores.log_loss);
    json.field("constant_auc", scores.constant_auc);
    json.field("constant_log_loss", scores.constant_log_loss);
  });
}

std::string learning_text(const Learning& learning) {
  std::string text = fmt::format(
      "Influence was learnt from {} on {}. Friends followed in {} of {}, on {}.\n",
      count_text(learning.first_actions, "first action"), count_text(learning.items, "item"),
      count_text(learning.successes), count_text(learning.trials, "trial"),
      count_text(learning.arcs_with_success, "arc"));
  if (!learning.held_out) return text;
  const Learning::HeldOut& scores = *learning.held_out;
  return text + fmt::format(
                    "On items that it had not seen, the model has an AUC of {:.2f} and a log loss "
                    "of {:.3g}; a constant has {:.2f} and {:.3g}.\n",
                    scores.auc, scores.log_loss, scores.constant_auc, scores.constant_log_loss);
}

}  // namespace kith::formats

namespace kith {

std::string format_topics(const Info& info, std::span<const Topic> topics,
                          std::span<const double> weights, Format format) {
  if (format != Format::Json) return formats::topics_text(info, topics, weights);
  return formats::json_line([&](formats::JsonWriter& json) {
    formats::write_topics_fields(json, info, topics, weights);
  });
}

std::string format_evidence(const Info& info, std::span<const Evidence> arcs, bool lists_items,
                            Format format) {
  if (format != Format::Json) return formats::evidence_text(info, arcs, lists_items);
  return formats::json_line([&](formats::JsonWriter& json) {
    json.key("arcs").objects(arcs, [&](const Evidence& arc) {
      json.field("from", arc.from).field("to", arc.to).field("trials", arc.trials);
      json.field("successes", uint64_t{arc.followed.size()});
      if (lists_items) json.field("items", arc.followed);
      json.key("influence").object([&] {
        for (size_t topic = 0; topic < arc.influence.size(); ++topic) {
          json.field(info.topics[topic], arc.influence[topic]);
        }
      });
    });
  });
}

}  // namespace kith
