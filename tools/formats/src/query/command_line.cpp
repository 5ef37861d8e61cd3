#include "tools/formats/src/query/command_line.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "kith/formats.h"
#include "tools/formats/command_formats.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith {

std::string shell_word(std::string_view text) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("+,-./:=@_").find(c) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  // Only $'...' can spell a control character with an escape.
  const bool needs_escapes = printable(text) != text;
  std::string word;
  for (const char c : text) {
    if (c == '\'') {
      word += needs_escapes ? "\\'" : "'\\''";
    } else {
      word.append(needs_escapes && c == '\\' ? 2 : 1, c);
    }
  }
  return (needs_escapes ? "$'" : "'") + printable(word) + '\'';
}

namespace formats {
namespace {

struct Flag {
  std::string_view name;
  /// Empty where the query leaves it out.
  std::string text;
};

Flag flag_with(std::string_view name, const std::string& value) {
  return {name, fmt::format("{}{}{}", name, value.starts_with('-') ? '=' : ' ', shell_word(value))};
}

Flag list_flag(std::string_view name, const std::vector<std::string>& items) {
  std::string flags;
  std::string list;
  for (const std::string& item : items) {
    for (const char c : item) list += c == ',' ? "\\," : std::string(1, c);
    // A backslash would escape a comma after it, so there the flag is repeated.
    if (&item != &items.back() && !item.ends_with('\\')) {
      list += ',';
    } else {
      flags += (flags.empty() ? "" : " ") + flag_with(name, list).text;
      list.clear();
    }
  }
  return {name, flags};
}

/// A name with an equals sign is read as such only when a weight follows it.
Flag topics_flag(const Query& query) {
  std::vector<std::string> items = query.topics;
  std::vector<double> weights = query.topic_weights;
  const auto has_equals = [](const std::string& name) { return name.find('=') != name.npos; };
  if (weights.empty() && std::ranges::any_of(items, has_equals)) {
    weights.assign(items.size(), 1 / static_cast<double>(items.size()));
  }
  for (size_t i = 0; i < std::min(items.size(), weights.size()); ++i) {
    items[i] += fmt::format("={}", weights[i]);
  }
  return list_flag("--topics", items);
}

template <typename Value, typename Show>
Flag optional_flag(std::string_view name, const std::optional<Value>& value, const Show& show) {
  return value ? flag_with(name, show(*value)) : Flag{name, ""};
}

std::vector<Flag> flags_of(const Query& query, const Info& info) {
  const auto limit_flag = [&](std::string_view name, std::optional<double> limit) {
    if (limit && !std::isfinite(*limit)) limit.reset();
    return optional_flag(name, limit,
                         [&](double value) { return DistanceUnit(info).flag_value(value); });
  };
  const auto whole = [](uint64_t count) { return std::to_string(count); };
  const Window& window = query.window;
  std::vector<std::string> days;
  for (const Day day : window.days) days.emplace_back(to_string(day));
  return {
      flag_with("--user", query.user),
      list_flag("--with", query.with),
      list_flag("--without", query.without),
      list_flag("--keywords", query.keywords),
      topics_flag(query),
      flag_with("-k", std::to_string(query.k)),
      flag_with("--max-hops", query.max_hops ? std::to_string(*query.max_hops) : "none"),
      limit_flag("--max-distance", query.max_distance),
      query.min_influence > 0 ? flag_with("--min-influence", fmt::format("{}", query.min_influence))
                              : Flag{"--min-influence", ""},
      list_flag("--cover", query.cover),
      optional_flag("--max-size", query.max_size, whole),
      {"--friends-only", query.friends_only ? "--friends-only" : ""},
      optional_flag("--near", query.near,
                    [&](Point near) {
                      const std::vector<double> written = as_written(near, info.on_globe);
                      return fmt::format("{},{}", written[0], written[1]);
                    }),
      limit_flag("--within", query.within),
      optional_flag("--min-visits", query.min_visits, whole),
      optional_flag("--from", window.from, time_text),
      optional_flag("--until", window.until, time_text),
      list_flag("--days", days),
      optional_flag(
          "--hours", window.hours,
          [](Window::Hours hours) { return fmt::format("{}-{}", hours.first, hours.last); }),
      list_flag("--exclude-categories", query.exclude_categories),
  };
}

}  // namespace

std::string query_command_line(std::string_view directory, const Query& query, const Info& info) {
  std::string line = "kith query ";
  line += shell_word((directory.starts_with('-') ? "./" : "") + std::string(directory));
  for (const Flag& flag : flags_of(query, info)) {
    if (!flag.text.empty()) line += ' ' + flag.text;
  }
  return line;
}

std::vector<std::string> changed_flags(const Query& before, const Query& after, const Info& info) {
  const std::vector<Flag> old_flags = flags_of(before, info);
  const std::vector<Flag> new_flags = flags_of(after, info);
  std::vector<std::string> changed;
  for (size_t i = 0; i < new_flags.size(); ++i) {
    const auto& [name, text] = new_flags[i];
    if (text == old_flags[i].text) continue;
    changed.push_back(text.empty() ? fmt::format("no {}", name) : text);
  }
  return changed;
}

}  // namespace formats
}  // namespace kith
