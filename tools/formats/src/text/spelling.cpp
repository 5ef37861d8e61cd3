#include <algorithm>

#include "kith/messages.h"
#include "tools/formats/command_formats.h"

namespace kith {

std::string with_flags(std::string_view message) {
  std::string spelt;
  for (OptionMention option; !(option = find_option(message)).text.empty();) {
    const auto at = static_cast<size_t>(option.text.data() - message.data());
    std::string flag(option.id);
    std::ranges::replace(flag, '_', '-');
    spelt.append(message.substr(0, at)).append("--" + flag);
    if (!option.value.empty()) spelt.append(" ").append(option.value);
    message.remove_prefix(at + option.text.size());
  }
  return spelt.append(message);
}

LoadReport with_flags(LoadReport report) {
  const auto spell = [](std::vector<std::string>& messages) {
    for (std::string& message : messages) message = with_flags(message);
  };
  spell(report.warnings);
  for (FileReport& file : report.files) {
    spell(file.notes);
    spell(file.first_bad_rows);
  }
  return report;
}

}  // namespace kith
