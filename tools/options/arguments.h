// A subcommand declares its arguments over its own local variables, then calls parse().
#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "kith/error.h"

namespace kith::cli {

/// Throws InvalidArgument, which ends the command with status 2.
[[noreturn]] void bad_usage(const std::string& message);

double parse_number(std::string_view text);
uint64_t parse_count(std::string_view text, uint64_t least = 0, uint64_t most = UINT64_MAX);
/// "4096", "64K", "512M" or "2G", in powers of 1024.
uint64_t parse_bytes(std::string_view text);
/// Splits at commas and drops the spaces around each item. "\," is a comma within an item.
std::vector<std::string> parse_list(std::string_view text);
/// The position of `text` in `names`.
size_t parse_choice(std::string_view text, const std::vector<std::string>& names);

inline void assign(std::string& target, const std::string& text) { target = text; }
inline void assign(std::filesystem::path& target, const std::string& text) { target = text; }
inline void assign(double& target, const std::string& text) { target = parse_number(text); }
template <std::integral Count>
void assign(Count& target, const std::string& text) {
  target = static_cast<Count>(parse_count(text, 0, std::numeric_limits<Count>::max()));
}
template <typename Value>
void assign(std::optional<Value>& target, const std::string& text) {
  assign(target.emplace(), text);
}

struct Argument {
  /// "--max-hops", or "DB" for a positional one.
  std::string names;
  /// What --help calls the value. Empty for a switch or a positional argument.
  std::string value_name;
  std::string help;
  std::string heading;
  /// Called for each value given. The message of an Error that it throws gets the name in front.
  std::function<void(const std::string&)> set;
  bool is_required = false;
  bool is_repeatable = false;
  /// What parse() found, as it was written.
  std::vector<std::string> values;

  Argument& required() {
    is_required = true;
    return *this;
  }
  /// It may be given more than once, and `set` hears of each.
  Argument& repeatable() {
    is_repeatable = true;
    return *this;
  }
};

/// Thrown by parse() once it has answered --help.
struct HelpShown {};

class Arguments {
 public:
  using Setter = std::function<void(const std::string&)>;

  Arguments(std::string command, std::string summary, std::vector<std::string> words);

  /// Puts the options that follow under a heading of --help.
  void heading(std::string title) { heading_ = std::move(title); }
  void example(const std::string& command_line);
  /// A paragraph for --help, above the examples.
  void note(const std::string& text);

  void flag(std::string names, bool& target, std::string help);
  /// An option whose value needs reading of its own.
  Argument& custom(std::string names, std::string value_name, Setter set, std::string help);
  /// Comma-separated, and repeatable.
  Argument& list(std::string names, std::string value_name, std::vector<std::string>& target,
                 std::string help);

  /// Text, a path, a number, a count, or an optional of one.
  template <typename Value>
  Argument& option(std::string names, std::string value_name, Value& target, std::string help) {
    return custom(
        std::move(names), std::move(value_name),
        [&target](const std::string& text) { assign(target, text); }, std::move(help));
  }

  template <typename Value>
  void positional(std::string name, Value& target, std::string help) {
    option(std::move(name), "", target, std::move(help)).required().heading = "Arguments";
  }

  template <typename Value>
  Argument& choice(std::string names, Value& target,
                   const std::vector<std::pair<std::string, Value>>& choices, std::string help) {
    std::vector<std::string> known;
    std::string value_name;
    for (const auto& [name, value] : choices) {
      known.push_back(name);
      value_name += (value_name.empty() ? "" : "|") + name;
    }
    const auto set = [&target, choices, known](const std::string& text) {
      target = choices[parse_choice(text, known)].second;
    };
    return custom(std::move(names), value_name, set, std::move(help));
  }

  /// Sets the variables, in the order of their declaration.
  void parse();
  /// Whether this option, such as "--user", was among those that parse() has set.
  bool given(std::string_view name) const;
  const std::list<Argument>& declared() const { return arguments_; }

 private:
  std::string help_text() const;
  Argument* find_option(const std::string& name);
  /// Reads the option that is word `at`, and moves on to its value if that is the next word.
  Argument& take_option(size_t& at);

  std::string command_;
  std::string summary_;
  std::vector<std::string> words_;
  std::string heading_ = "Options";
  std::string notes_;
  std::string examples_;
  std::list<Argument> arguments_;
};

}  // namespace kith::cli
