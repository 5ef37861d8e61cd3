#include "tools/cli/misuse.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <iterator>

#include "kith/messages.h"

namespace kith::cli {
namespace {

const Argument* find_option(const Arguments& arguments, const std::string& word) {
  const auto found = std::ranges::find(arguments.declared(), word, &Argument::names);
  return word.starts_with('-') && found != arguments.declared().end() ? &*found : nullptr;
}

bool takes_value(const Argument* option) {
  return option != nullptr && !option->value_name.empty();
}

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
  for (const Argument& argument : arguments.declared()) {
    const std::string& name = argument.names;
    const bool is_part = bare.size() > 2 && name.find(bare) != std::string::npos;
    if (name.starts_with('-') && (is_part || differ_in_few_letters(typed, name))) {
      alike.push_back(name);
    }
  }
  if (differ_in_few_letters(typed, "--help")) alike.emplace_back("--help");
  return nearest_spelling(typed, alike);
}

}  // namespace

void refuse_missing_values(const Arguments& arguments, std::span<const std::string> words) {
  for (size_t i = 0; i < words.size() && words[i] != "--"; ++i) {
    const Argument* option = find_option(arguments, words[i]);
    if (!takes_value(option)) continue;
    ++i;
    if (i == words.size() || find_option(arguments, words[i]) != nullptr) {
      bad_usage(fmt::format("{0} needs a value: {0} {1}", option->names, option->value_name));
    }
  }
}

void refuse_extra_word(const Arguments& arguments, std::span<const std::string> words,
                       const std::string& word) {
  if (word.size() > 1 && word[0] == '-' && std::isdigit(static_cast<unsigned char>(word[1])) == 0) {
    const std::string typed = word.substr(0, word.find('='));
    const std::string meant = option_meant_by(arguments, typed);
    bad_usage("unknown option " + quote(typed) +
              (meant.empty() ? "" : "; did you mean " + meant + "?"));
  }
  for (size_t i = 2; i < words.size(); ++i) {
    const Argument* option = find_option(arguments, words[i - 2]);
    if (words[i] != word || !takes_value(option)) continue;
    bad_usage(fmt::format("unexpected argument {}: {} takes one word, {}, with no space in it",
                          quote(word), option->names, option->value_name));
  }
  bad_usage("unexpected argument " + quote(word));
}

}  // namespace kith::cli
