#include "tools/formats/src/query/command_line.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "tools/formats/command_formats.h"
#include "tools/formats/src/query/limit_phrases.h"
#include "tools/formats/src/query/query_reader.h"
#include "tools/formats/src/text/spelling.h"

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

/// Writes a field as its flag, with the value as read() takes it.
struct FieldFlag {
  std::string flag;
  const Info& info;

  std::string operator()(const std::string& value) const {
    return fmt::format("{}{}{}", flag, value.starts_with('-') ? '=' : ' ', shell_word(value));
  }
  template <class Value>
  std::string operator()(const std::optional<Value>& maybe) const {
    return maybe ? (*this)(*maybe) : flag + " none";
  }
  std::string operator()(bool /*is_on*/) const { return flag; }
  std::string operator()(int count) const {
    return (*this)(count == kHighestK ? "max" : std::to_string(count));
  }
  std::string operator()(auto number) const { return (*this)(fmt::format("{}", number)); }
  std::string operator()(const Limit& limit) const {
    return (*this)(std::isfinite(limit.value) ? DistanceUnit(info).flag_value(limit.value)
                                              : "none");
  }
  std::string operator()(const std::vector<std::string>& items) const {
    std::string flags;
    std::string list;
    for (const std::string& item : items) {
      for (const char c : item) list += c == ',' ? "\\," : std::string(1, c);
      // A backslash would escape a comma after it, so there the flag is repeated.
      if (&item != &items.back() && !item.ends_with('\\')) {
        list += ',';
      } else {
        flags += (flags.empty() ? "" : " ") + (*this)(std::exchange(list, {}));
      }
    }
    return flags;
  }
  /// A name with an equals sign is read as such only when a weight follows it.
  std::string operator()(Topics topics) const {
    auto& [names, weights] = topics;
    const auto has_equals = [](const std::string& name) { return name.find('=') != name.npos; };
    if (weights.empty() && std::ranges::any_of(names, has_equals)) {
      weights.assign(names.size(), 1 / static_cast<double>(names.size()));
    }
    for (size_t i = 0; i < std::min(names.size(), weights.size()); ++i) {
      names[i] += fmt::format("={}", weights[i]);
    }
    return (*this)(names);
  }
  std::string operator()(const Timestamp& time) const { return (*this)(time_text(time)); }
  std::string operator()(const std::vector<Day>& days) const { return (*this)(day_names(days)); }
  std::string operator()(Window::Hours hours) const {
    return (*this)(fmt::format("{}-{}", hours.first, hours.last));
  }
  std::string operator()(Point point) const {
    const std::vector<double> written = as_written(point, info.on_globe);
    return (*this)(fmt::format("{},{}", written[0], written[1]));
  }
};

/// Empty where the query leaves the field out. A budget changes no community, so it is left out
/// too.
std::string flag_text(const Field& field, const Query& query, const Info& info) {
  if (!is_written(field, query) || field.section == Field::Section::Budget) return "";
  return std::visit(FieldFlag{flag_of(field.name), info}, field.of(query));
}

}  // namespace

std::string query_command_line(std::string_view directory, const Query& query, const Info& info) {
  std::string line = query.user.empty() ? "kith groups " : "kith query ";
  line += shell_word((directory.starts_with('-') ? "./" : "") + std::string(directory));
  for (const Field& field : query_fields()) {
    if (field.name == "user" && query.user.empty()) continue;
    if (const std::string text = flag_text(field, query, info); !text.empty()) line += ' ' + text;
  }
  return line;
}

std::vector<std::string> changed_flags(const Query& before, const Query& after, const Info& info) {
  std::vector<std::string> changed;
  for (const Field& field : query_fields()) {
    const std::string text = flag_text(field, after, info);
    if (text == flag_text(field, before, info)) continue;
    changed.push_back(text.empty() ? "no " + flag_of(field.name) : text);
  }
  return changed;
}

}  // namespace formats
}  // namespace kith
