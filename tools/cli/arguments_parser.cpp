// Hands the words of a command line to the arguments that were declared, and names what is wrong.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iterator>

#include "kith/messages.h"
#include "tools/cli/process.h"
#include "tools/options/arguments.h"

namespace kith::cli {
namespace {

bool differ_in_few_letters(std::string a, std::string b) {
  constexpr size_t kMostLetters = 3;
  std::ranges::sort(a);
  std::ranges::sort(b);
  std::string unshared;
  std::ranges::set_symmetric_difference(a, b, std::back_inserter(unshared));
  return unshared.size() <= std::min(kMostLetters, a.size() / 2);
}

/// The option that `typed` is a part or a misspelling of, or "". A far-fetched one would mislead.
std::string option_meant_by(const Arguments& arguments, const std::string& typed) {
  const std::string bare = typed.substr(std::min(typed.find_first_not_of('-'), typed.size()));
  std::vector<std::string> alike;
  std::vector<std::string> ending_in_it;
  for (const Argument& argument : arguments.declared()) {
    const std::string& name = argument.names;
    const bool is_part = bare.size() > 2 && name.find(bare) != std::string::npos;
    if (name.starts_with('-') && (is_part || differ_in_few_letters(typed, name))) {
      alike.push_back(name);
      if (name.ends_with('-' + bare)) ending_in_it.push_back(name);
    }
  }
  if (differ_in_few_letters(typed, "--help")) alike.emplace_back("--help");
  return nearest_spelling(typed, ending_in_it.empty() ? alike : ending_in_it);
}

void set_values(const Argument& argument) {
  if (argument.values.empty() && argument.is_required) bad_usage(argument.names + " is required");
  if (argument.values.size() > 1 && !argument.is_repeatable && !argument.value_name.empty()) {
    bad_usage(argument.names + " is given more than once");
  }
  try {
    for (const std::string& value : argument.values) argument.set(value);
  } catch (const Error& error) {
    throw Error(error.kind(), argument.names + ": " + error.what());
  }
}

/// Neither "-" nor a negative number does.
bool looks_like_option(const std::string& word) {
  return word.size() > 1 && word[0] == '-' &&
         std::isdigit(static_cast<unsigned char>(word[1])) == 0;
}

/// "--user=ann" and "-k4" hold their value.
std::pair<std::string, std::optional<std::string>> split_option(const std::string& word) {
  const bool is_long = word.starts_with("--");
  const size_t end = is_long ? word.find('=') : 2;
  if (end >= word.size()) return {word, std::nullopt};
  return {word.substr(0, end), word.substr(is_long ? end + 1 : end)};
}

[[noreturn]] void refuse_option(const Arguments& arguments, const std::string& word) {
  const std::string typed = word.substr(0, word.find('='));
  const std::string meant = option_meant_by(arguments, typed);
  bad_usage("unknown option " + quote(typed) +
            (meant.empty() ? "" : "; did you mean " + meant + "?"));
}

/// `before` is the option whose value came just before the word, if any.
[[noreturn]] void refuse_word(const std::string& word, const Argument* before) {
  if (before == nullptr) bad_usage("unexpected argument " + quote(word));
  bad_usage(fmt::format("unexpected argument {}: {} takes one word, {}, with no space in it",
                        quote(word), before->names, before->value_name));
}

}  // namespace

Argument* Arguments::find_option(const std::string& name) {
  const auto found = std::ranges::find(arguments_, name, &Argument::names);
  return name.starts_with('-') && found != arguments_.end() ? &*found : nullptr;
}

Argument& Arguments::take_option(size_t& at) {
  auto [name, value] = split_option(words_[at]);
  Argument* option = find_option(name);
  if (option == nullptr) refuse_option(*this, words_[at]);
  if (option->value_name.empty()) {
    if (value.value_or("true") != "true") bad_usage(name + " takes no value");
  } else if (!value) {
    ++at;
    if (at == words_.size() || find_option(words_[at]) != nullptr) {
      bad_usage(fmt::format("{0} needs a value: {0} {1}", name, option->value_name));
    }
    value = words_[at];
  } else if (value->empty() && at + 1 < words_.size() && !looks_like_option(words_[at + 1])) {
    value = words_[++at];  // "--user= ann"
  }
  option->values.push_back(value.value_or("true"));
  return *option;
}

void Arguments::parse() {
  // Asking for help works on a line that is wrong, so the first mistake waits for the end.
  std::optional<Error> mistake;
  bool options_ended = false;
  const Argument* before = nullptr;
  for (size_t at = 0; at < words_.size(); ++at) {
    const std::string& word = words_[at];
    try {
      if (options_ended || !looks_like_option(word)) {
        const auto free = std::ranges::find_if(arguments_, [](const Argument& argument) {
          return !argument.names.starts_with('-') && argument.values.empty();
        });
        if (free == arguments_.end()) refuse_word(word, before);
        free->values.push_back(word);
        before = nullptr;
      } else if (word == "--") {
        options_ended = true;
      } else if (word == "--help" || word == "-h") {
        print(help_text());
        throw HelpShown{};
      } else {
        const Argument& option = take_option(at);
        before = option.value_name.empty() ? nullptr : &option;
      }
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::InvalidArgument) throw;
      if (!mistake) mistake = error;
    }
  }
  if (mistake) throw Error(*mistake);
  for (const Argument& argument : arguments_) set_values(argument);
}

}  // namespace kith::cli
