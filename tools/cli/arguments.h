// A subcommand declares its request's options and its own arguments, and then calls parse().
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tools/service/shared_options.h"

namespace kith::cli {

using formats::bad_usage;
using formats::JsonValue;

/// Thrown by parse() once it has answered --help.
struct HelpShown {};

class Arguments : public service::Options {
 public:
  Arguments(std::string command, std::string summary, std::vector<std::string> words)
      : command_(std::move(command)), summary_(std::move(summary)), words_(std::move(words)) {}

  /// Positional arguments are declared before any option. Their names are in capitals.
  template <class Value>
  void positional(const std::string& name, Value& target, std::string_view help) {
    add(name, name, target, help).heading = "Arguments";
    ++positionals_;
  }
  void database(std::string& directory) { positional("DB", directory, "The database's directory"); }

  void example(const std::string& command_line) { examples_ += "  " + command_line + '\n'; }
  /// A paragraph for --help, above the examples.
  void note(std::string_view text);

  void parse();

 private:
  std::string help_text() const;
  service::Option* find_flag(const std::string& flag);
  [[noreturn]] void refuse_flag(const std::string& word) const;
  /// Reads the flag that is word `at`, and moves on to its value if that is the next word.
  service::Option& take_flag(size_t& at);

  std::string command_;
  std::string summary_;
  std::vector<std::string> words_;
  std::string notes_;
  std::string examples_;
  size_t positionals_ = 0;
};

}  // namespace kith::cli
