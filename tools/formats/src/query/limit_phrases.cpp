#include "tools/formats/src/query/limit_phrases.h"

#include <fmt/format.h>

#include <algorithm>

namespace kith::formats {
namespace {

constexpr size_t kMostBarredNamed = 12;

std::string topics_phrase(const Query& query) {
  std::vector<std::string> topics = query.topics;
  for (size_t i = 0; i < std::min(topics.size(), query.topic_weights.size()); ++i) {
    topics[i] += fmt::format(" ({:g})", query.topic_weights[i]);
  }
  return topics.empty() ? "" : " on " + list_text(topics, " and ");
}

std::string window_phrase(const Window& window) {
  std::string phrase = "check-ins";
  std::vector<std::string> days;
  for (const Day day : window.days) days.emplace_back(to_string(day));
  if (!days.empty()) phrase += " on " + series_text(days);
  if (window.hours) {
    phrase +=
        fmt::format(" between {:02}:00 and {:02}:00", window.hours->first, window.hours->last);
  }
  if (window.from) phrase += " from " + time_text(*window.from);
  if (window.until) phrase += " before " + time_text(*window.until);
  return phrase;
}

std::string place_phrase(const Query& query, Point near, double within, const Info& info) {
  const std::string vicinity = fmt::format(
      "within {} of {}", DistanceUnit(info, within).text(within), point_text(near, info.on_globe));
  if (!query.min_visits) return "each member " + vicinity;
  return fmt::format("at least {} each {}", count_text(*query.min_visits, "visit"), vicinity);
}

}  // namespace

std::string time_text(const Timestamp& time) {
  std::string text = format_timestamp(time);
  if (time.offset) return text;
  for (const std::string_view zeros : {":00", "T00:00"}) {
    if (text.ends_with(zeros)) text.resize(text.size() - zeros.size());
  }
  return text;
}

std::vector<std::string> limit_phrases(const Query& query, const Info& info) {
  std::vector<std::string> phrases{fmt::format("k = {}", query.k)};
  phrases.push_back(query.max_hops
                        ? "at most " + count_text(static_cast<uint64_t>(*query.max_hops), "hop")
                        : "any number of hops");
  if (query.max_distance) {
    phrases.push_back("within " + unit_for(info, query).text(*query.max_distance));
  }
  if (query.min_influence > 0) {
    phrases.push_back(
        fmt::format("influence at least {:g}{}", query.min_influence, topics_phrase(query)));
  }
  if (!query.keywords.empty()) phrases.push_back("keyword " + list_text(query.keywords, " or "));
  if (!query.cover.empty()) phrases.push_back("covering " + series_text(query.cover));
  if (!query.with.empty()) phrases.push_back("with " + list_text(query.with));
  if (!query.without.empty()) {
    phrases.push_back("without " + short_list_text(query.without, kMostBarredNamed));
  }
  if (query.friends_only) phrases.emplace_back("friends only");
  if (query.max_size) phrases.push_back("at most " + count_text(*query.max_size, "member"));
  if (query.near && query.within) {
    phrases.push_back(place_phrase(query, *query.near, *query.within, info));
  }
  if (query.window.is_set()) phrases.push_back(window_phrase(query.window));
  if (!query.exclude_categories.empty()) {
    phrases.push_back("not counting " + series_text(query.exclude_categories));
  }
  return phrases;
}

}  // namespace kith::formats
