#include "tools/formats/src/text/spelling.h"

#include <fmt/format.h>

#include <algorithm>

#include "kith/messages.h"

namespace kith::formats {
namespace {

std::string spelt_option(const OptionMention& option, Spelling spelling) {
  if (spelling == Spelling::Ids) return std::string(option.text);
  if (spelling == Spelling::Flags) {
    return fmt::format("{}{}{}", flag_of(option.id), option.value.empty() ? "" : " ", option.value);
  }
  std::string name(option.id);
  std::ranges::replace(name, '-', '_');
  if (name == "with" || name == "from") name += '_';
  return option.value.empty() ? name : fmt::format("{}=\"{}\"", name, option.value);
}

}  // namespace

std::string flag_of(std::string_view id) {
  std::string flag = fmt::format("{}{}", id.size() == 1 ? "-" : "--", id);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

std::string spelt(std::string_view message, Spelling spelling) {
  std::string text;
  for (OptionMention option; !(option = find_option(message)).text.empty();) {
    const auto at = static_cast<size_t>(option.text.data() - message.data());
    text.append(message.substr(0, at)).append(spelt_option(option, spelling));
    message.remove_prefix(at + option.text.size());
  }
  return text.append(message);
}

Error spelt(const Error& error, Spelling spelling) {
  return {error.kind(), spelt(error.what(), spelling)};
}

void spell(std::vector<std::string>& messages, Spelling spelling) {
  for (std::string& message : messages) message = spelt(message, spelling);
}

}  // namespace kith::formats
