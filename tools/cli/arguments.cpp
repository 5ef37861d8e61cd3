#include "tools/cli/arguments.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <sstream>

#include "kith/messages.h"
#include "tools/cli/process.h"

namespace kith::cli {
namespace {

using formats::flag_of;
using service::Option;

constexpr size_t kHelpWidth = 100;
constexpr size_t kHelpColumn = 32;

/// Breaks `text` into lines that start at column `indent`. The first line is already there.
std::string wrap_help(std::string_view text, size_t indent) {
  std::string wrapped;
  size_t column = indent;
  std::istringstream words(formats::spelt(text, formats::Spelling::Flags));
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

bool differ_in_few_letters(std::string a, std::string b) {
  constexpr size_t kMostLetters = 3;
  std::ranges::sort(a);
  std::ranges::sort(b);
  std::string unshared;
  std::ranges::set_symmetric_difference(a, b, std::back_inserter(unshared));
  return unshared.size() <= std::min(kMostLetters, a.size() / 2);
}

/// Neither "-" nor a negative number is a flag.
bool looks_like_flag(const std::string& word) {
  return word.size() > 1 && word[0] == '-' &&
         std::isdigit(static_cast<unsigned char>(word[1])) == 0;
}

/// "--user=ann" and "-k4" hold their value.
std::pair<std::string, std::optional<std::string>> split_flag(const std::string& word) {
  const bool is_long = word.starts_with("--");
  const size_t end = is_long ? word.find('=') : 2;
  if (end >= word.size()) return {word, std::nullopt};
  return {word.substr(0, end), word.substr(is_long ? end + 1 : end)};
}

/// `before` is the option whose value came just before the word, if any.
[[noreturn]] void refuse_word(const std::string& word, const Option* before) {
  if (before == nullptr) bad_usage("unexpected argument " + quote(word));
  bad_usage(fmt::format("unexpected argument {}: `{}` takes one word, {}, with no space in it",
                        quote(word), before->id, before->value_name));
}

}  // namespace

void Arguments::note(std::string_view text) { notes_ += '\n' + wrap_help(text, 0); }

std::string Arguments::help_text() const {
  std::string usage = "kith " + command_;
  std::vector<std::pair<std::string_view, std::string>> sections;
  for (size_t i = 0; i < options_.size(); ++i) {
    const Option& option = options_[i];
    if (option.help.empty()) continue;
    if (i < positionals_) usage += ' ' + option.id;
    std::string line = "  " + (i < positionals_ ? option.id : flag_of(option.id));
    if (i >= positionals_ && !option.value_name.empty()) line += ' ' + option.value_name;
    line += line.size() + 2 <= kHelpColumn ? std::string(kHelpColumn - line.size(), ' ')
                                           : '\n' + std::string(kHelpColumn, ' ');
    auto section = std::ranges::find(sections, option.heading, [](auto& one) { return one.first; });
    if (section == sections.end()) section = sections.emplace(section, option.heading, "");
    section->second += line + wrap_help(option.help, kHelpColumn);
  }
  if (options_.size() > positionals_) usage += " [OPTIONS]";
  std::string text = fmt::format("{}\n\nUsage: {}\n", summary_, usage);
  for (const auto& [title, lines] : sections) text += fmt::format("\n{}:\n{}", title, lines);
  return text + notes_ + "\nExamples:\n" + examples_;
}

Option* Arguments::find_flag(const std::string& flag) {
  for (size_t i = positionals_; i < options_.size(); ++i) {
    if (flag_of(options_[i].id) == flag) return &options_[i];
  }
  return nullptr;
}

/// Offers the flag that the word is a part or a misspelling of. A far-fetched one would mislead.
void Arguments::refuse_flag(const std::string& word) const {
  const std::string typed = word.substr(0, word.find('='));
  const std::string bare = typed.substr(std::min(typed.find_first_not_of('-'), typed.size()));
  std::vector<std::string> alike;
  std::vector<std::string> ending_in_it;
  for (size_t i = positionals_; i < options_.size(); ++i) {
    const std::string flag = flag_of(options_[i].id);
    const bool is_part = bare.size() > 2 && flag.find(bare) != std::string::npos;
    if (options_[i].help.empty() || !(is_part || differ_in_few_letters(typed, flag))) continue;
    alike.push_back(flag);
    if (flag.ends_with('-' + bare)) ending_in_it.push_back(flag);
  }
  if (differ_in_few_letters(typed, "--help")) alike.emplace_back("--help");
  const std::string meant = nearest_spelling(typed, ending_in_it.empty() ? alike : ending_in_it);
  bad_usage("unknown option " + quote(typed) +
            (meant.empty() ? "" : "; did you mean " + meant + "?"));
}

Option& Arguments::take_flag(size_t& at) {
  auto [flag, value] = split_flag(words_[at]);
  Option* option = find_flag(flag);
  if (option == nullptr) refuse_flag(words_[at]);
  if (option->value_name.empty()) {
    if (value.value_or("true") != "true") bad_usage(flag + " takes no value");
    option->given.push_back({JsonValue::Type::Boolean, "true"});
    return *option;
  }
  const auto next_word = [&] {
    ++at;
    if (at == words_.size() || find_flag(words_[at]) != nullptr) {
      bad_usage(fmt::format("{0} needs a value: {0} {1}", flag_of(option->id), option->value_name));
    }
    return words_[at];
  };
  if (!value) {
    value = next_word();
  } else if (value->empty() && at + 1 < words_.size() && !looks_like_flag(words_[at + 1])) {
    value = words_[++at];  // "--user= ann"
  }
  if (!option->given.empty() && !option->is_list) bad_usage(flag + " is given more than once");
  option->given.push_back({JsonValue::Type::Word, *value});
  for (int word = 1; word < option->words; ++word) {
    option->given.push_back({JsonValue::Type::Word, next_word()});
  }
  return *option;
}

void Arguments::parse() {
  // Asking for help works on a line that is wrong, so the first mistake waits for the end.
  std::optional<Error> mistake;
  bool flags_ended = false;
  size_t filled = 0;
  const Option* before = nullptr;
  for (size_t at = 0; at < words_.size(); ++at) {
    const std::string& word = words_[at];
    try {
      if (flags_ended || !looks_like_flag(word)) {
        if (filled == positionals_) refuse_word(word, before);
        options_[filled++].given.push_back({JsonValue::Type::Word, word});
        before = nullptr;
      } else if (word == "--") {
        flags_ended = true;
      } else if (word == "--help" || word == "-h") {
        print(help_text());
        throw HelpShown{};
      } else {
        const Option& option = take_flag(at);
        before = option.value_name.empty() || option.words > 1 ? nullptr : &option;
      }
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::InvalidArgument) throw;
      if (!mistake) mistake = error;
    }
  }
  if (mistake) throw Error(*mistake);
  if (filled < positionals_) bad_usage(options_[filled].id + " is required");
  apply();
}

}  // namespace kith::cli
