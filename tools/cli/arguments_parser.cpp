// The only file that includes CLI11, which is slow to compile.
#include <CLI/CLI.hpp>

#include "tools/cli/misuse.h"
#include "tools/cli/process.h"
#include "tools/options/arguments.h"

namespace kith::cli {
namespace {

CLI::Option* declare_to_parser(CLI::App& parser, const Argument& argument) {
  if (!argument.names.starts_with('-')) return parser.add_option(argument.names);
  if (argument.value_name.empty()) return parser.add_flag(argument.names)->disable_flag_override();
  return parser.add_option(argument.names)->take_all();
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

}  // namespace

void Arguments::parse() {
  refuse_missing_values(*this, words_);
  CLI::App parser;
  parser.allow_extras();
  std::vector<CLI::Option*> options;
  options.reserve(arguments_.size());
  for (const Argument& argument : arguments_) {
    options.push_back(declare_to_parser(parser, argument));
  }
  try {
    parser.parse(std::vector<std::string>(words_.rbegin(), words_.rend()));
  } catch (const CLI::CallForHelp&) {
    print(help_text());
    throw HelpShown{};
  } catch (const CLI::ParseError& error) {
    bad_usage(error.what());
  }
  for (const std::string& word : parser.remaining()) {
    if (word != "--") refuse_extra_word(*this, words_, word);
  }
  for (size_t next = 0; Argument & argument : arguments_) {
    argument.values = options[next++]->results();
    set_values(argument);
  }
}

}  // namespace kith::cli
