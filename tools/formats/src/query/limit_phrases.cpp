#include "tools/formats/src/query/limit_phrases.h"

#include <fmt/format.h>

#include <algorithm>
#include <concepts>

#include "kith/fields.h"
#include "kith/formats.h"

namespace kith::formats {
namespace {

constexpr size_t kMostNamedInPhrase = 12;

/// Puts a field's value into its phrase.
struct Phrase {
  std::string_view pattern;
  const Info& info;

  std::string with(const std::string& value, bool plural = false,
                   const std::string& any = {}) const {
    return fmt::format(fmt::runtime(pattern), value, fmt::arg("s", plural ? "s" : ""),
                       fmt::arg("any", any));
  }

  template <class Value>
  std::string operator()(const std::optional<Value>& maybe) const {
    return maybe ? (*this)(*maybe) : with("");
  }
  std::string operator()(std::integral auto count) const {
    if constexpr (std::same_as<decltype(count), int>) {
      if (count == kHighestK) return with("max");
    }
    return with(count_text(static_cast<uint64_t>(count)), count != 1);
  }
  std::string operator()(double number) const { return with(fmt::format("{:g}", number)); }
  std::string operator()(const std::string& name) const { return with(printable(name)); }
  std::string operator()(const std::vector<std::string>& names) const {
    const bool is_long = names.size() > kMostNamedInPhrase;
    return with(is_long ? short_list_text(names, kMostNamedInPhrase) : series_text(names),
                names.size() != 1, list_text(names, " or "));
  }
  std::string operator()(Topics topics) const {
    for (size_t i = 0; i < std::min(topics.names.size(), topics.weights.size()); ++i) {
      topics.names[i] += fmt::format(" ({:g})", topics.weights[i]);
    }
    return (*this)(topics.names);
  }
  std::string operator()(const Limit& limit) const {
    return with(DistanceUnit(info, limit.value).text(limit.value));
  }
  std::string operator()(const Timestamp& time) const { return with(time_text(time)); }
  std::string operator()(const std::vector<Day>& days) const { return (*this)(day_names(days)); }
  std::string operator()(Window::Hours hours) const {
    return with(fmt::format("{:02}:00 and {:02}:00", hours.first, hours.last));
  }
  std::string operator()(Point point) const { return with(point_text(point, info.on_globe)); }
};

}  // namespace

std::string time_text(const Timestamp& time) {
  std::string text = format_timestamp(time);
  if (time.offset) return text;
  for (const std::string_view zeros : {":00", "T00:00"}) {
    if (text.ends_with(zeros)) text.resize(text.size() - zeros.size());
  }
  return text;
}

std::string rank_phrase(double rank) {
  if (rank == 0) return "weaker than any friendship";
  if (rank == 1) return "stronger than any friendship";
  return fmt::format("stronger than {:.0f}% of friendships", std::clamp(100 * rank, 1.0, 99.0));
}

std::vector<std::string> limit_phrases(const Query& query, const Info& info,
                                       std::optional<double> influence_rank) {
  std::vector<std::string> phrases;
  for (const Field& field : query_fields()) {
    const std::string_view pattern = field.is_lifted(query) ? field.phrase_if_lifted : field.phrase;
    if (pattern.empty()) continue;
    phrases.push_back(std::visit(Phrase{pattern, info}, field.of(query)));
    if (influence_rank && field.loosen == Field::Loosen::Influence) {
      phrases.back() += fmt::format(" ({})", rank_phrase(*influence_rank));
    }
  }
  return phrases;
}

}  // namespace kith::formats
