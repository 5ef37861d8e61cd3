#include "engine/src/load/option_names.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

namespace kith {

std::string with_option_names(std::string_view message) {
  std::vector<std::string> names;
  bool quoted = false;
  for (size_t at = 0; at < message.size(); ++at) {
    if (message[at] == '"') quoted = !quoted;
    const bool starts_word = at == 0 || message[at - 1] == ' ';
    if (quoted || !starts_word || !message.substr(at).starts_with("--")) continue;
    const std::string_view rest = message.substr(at + 2);
    std::string name(rest.substr(0, rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz-")));
    if (name.empty() || name.front() == '-') continue;
    std::ranges::replace(name, '-', '_');
    if (std::ranges::find(names, name) == names.end()) names.push_back(name);
  }
  if (names.empty()) return std::string(message);
  const bool is_sentence = message.ends_with('.');
  return fmt::format("{} (in a program: {}){}", message.substr(0, message.size() - is_sentence),
                     fmt::join(names, ", "), is_sentence ? "." : "");
}

}  // namespace kith
