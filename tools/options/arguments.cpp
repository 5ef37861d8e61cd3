#include "tools/options/arguments.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

#include "kith/formats.h"
#include "kith/messages.h"

namespace kith::cli {
namespace {

constexpr size_t kHelpWidth = 100;
constexpr size_t kHelpColumn = 32;

/// Breaks `text` into lines that start at column `indent`. The first line is already there.
std::string wrap_help(const std::string& text, size_t indent) {
  std::string wrapped;
  size_t column = indent;
  std::istringstream words(text);
  for (std::string word; words >> word; column += word.size()) {
    if (column > indent && column + 1 + word.size() > kHelpWidth) {
      wrapped += '\n' + std::string(indent, ' ');
      column = indent;
    } else if (column > indent) {
      wrapped += ' ';
      ++column;
    }
    wrapped += word;
  }
  return wrapped + '\n';
}

std::string help_entry(const Argument& argument) {
  std::string line = "  " + argument.names;
  if (!argument.value_name.empty()) line += ' ' + argument.value_name;
  line += line.size() + 2 <= kHelpColumn ? std::string(kHelpColumn - line.size(), ' ')
                                         : '\n' + std::string(kHelpColumn, ' ');
  return line + wrap_help(argument.help, kHelpColumn);
}

template <typename Number>
bool read_whole(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc{} && end == text.data() + text.size();
}

}  // namespace

void bad_usage(const std::string& message) { throw Error(ErrorKind::InvalidArgument, message); }

double parse_number(std::string_view text) {
  double number = 0;
  if (!read_whole(text, number) || !std::isfinite(number)) {
    bad_usage(fmt::format("{} is not a number", quote(text)));
  }
  return number;
}

uint64_t parse_count(std::string_view text, uint64_t least, uint64_t most) {
  uint64_t count = 0;
  if (!read_whole(text, count) || count < least || count > most) {
    bad_usage(fmt::format("{} is not a whole number from {} to {}", quote(text), least, most));
  }
  return count;
}

uint64_t parse_bytes(std::string_view text) {
  const size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  std::string unit(text.substr(digits));
  for (char& c : unit) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  double number = 0;
  if (read_whole(text.substr(0, digits), number)) {
    for (const std::string prefix : {"", "K", "M", "G", "T"}) {
      const bool matches = unit == prefix || unit == prefix + "B" || unit == prefix + "IB";
      if (matches && number < 0x1p63) return static_cast<uint64_t>(number);
      number *= 1024;
    }
  }
  bad_usage(fmt::format("{} is not a size such as 4096, 64M or 2G", quote(text)));
}

std::vector<std::string> parse_list(std::string_view text) {
  std::vector<std::string> items(1);
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == ',') {
      items.emplace_back();
    } else {
      if (text.substr(i).starts_with("\\,")) ++i;
      items.back() += text[i];
    }
  }
  for (std::string& item : items) {
    item.erase(0, item.find_first_not_of(' '));
    item.erase(item.find_last_not_of(' ') + 1);
    if (item.empty()) bad_usage(fmt::format("the list {} has an empty item", quote(text)));
  }
  return items;
}

size_t parse_choice(std::string_view text, const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, text);
  if (found != names.end()) return static_cast<size_t>(found - names.begin());
  std::string known;
  for (const std::string& name : names) known += (known.empty() ? "" : ", ") + name;
  bad_usage(fmt::format("{} is not one of {}", quote(text), known));
}

Arguments::Arguments(std::string command, std::string summary, std::vector<std::string> words)
    : command_(std::move(command)), summary_(std::move(summary)), words_(std::move(words)) {}

void Arguments::example(const std::string& command_line) {
  examples_ += "  " + command_line + '\n';
}

void Arguments::note(const std::string& text) { notes_ += '\n' + wrap_help(text, 0); }

void Arguments::flag(std::string names, bool& target, std::string help) {
  custom(std::move(names), "", [&target](const std::string&) { target = true; }, std::move(help));
}

Argument& Arguments::custom(std::string names, std::string value_name, Setter set,
                            std::string help) {
  arguments_.push_back(
      {std::move(names), std::move(value_name), std::move(help), heading_, std::move(set)});
  return arguments_.back();
}

Argument& Arguments::list(std::string names, std::string value_name,
                          std::vector<std::string>& target, std::string help) {
  const auto append = [&target](const std::string& text) {
    for (std::string& item : parse_list(text)) target.push_back(std::move(item));
  };
  return custom(std::move(names), std::move(value_name), append, std::move(help)).repeatable();
}

bool Arguments::given(std::string_view name) const {
  const auto found = std::ranges::find(arguments_, name, &Argument::names);
  return found != arguments_.end() && !found->values.empty();
}

std::string Arguments::help_text() const {
  std::string usage = "kith " + command_;
  std::vector<std::string> headings;
  for (const Argument& argument : arguments_) {
    if (argument.is_required) {
      usage +=
          ' ' + argument.names + (argument.value_name.empty() ? "" : ' ' + argument.value_name);
    }
    if (std::ranges::find(headings, argument.heading) == headings.end()) {
      headings.push_back(argument.heading);
    }
  }
  if (!std::ranges::all_of(arguments_, &Argument::is_required)) usage += " [OPTIONS]";
  std::string text = fmt::format("{}\n\nUsage: {}\n", summary_, usage);
  for (const std::string& title : headings) {
    text += '\n' + title + ":\n";
    for (const Argument& argument : arguments_) {
      if (argument.heading == title) text += help_entry(argument);
    }
  }
  return text + notes_ + "\nExamples:\n" + examples_;
}

}  // namespace kith::cli
