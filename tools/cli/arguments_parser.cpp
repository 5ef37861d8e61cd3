// The only file that includes CLI11, which is slow to compile.
#include <CLI/CLI.hpp>

#include "kith/messages.h"
#include "tools/cli/arguments.h"
#include "tools/cli/process.h"

namespace kith::cli {
namespace {

CLI::Option* declare_to_parser(CLI::App& parser, const Argument& argument) {
  const bool is_switch = argument.names.starts_with('-') && argument.value_name.empty();
  if (is_switch) return parser.add_flag(argument.names)->disable_flag_override();
  CLI::Option* option = parser.add_option(argument.names);
  return argument.is_repeatable ? option->take_all() : option;
}

[[noreturn]] void refuse_extra_word(const std::string& word, const CLI::App& parser) {
  if (!word.starts_with('-')) bad_usage("unexpected argument " + quote(word));
  std::vector<std::string> known;
  for (const CLI::Option* option : parser.get_options()) {
    if (option->nonpositional()) known.push_back(option->get_name());
  }
  const std::string name = word.substr(0, word.find('='));
  bad_usage("unknown option " + quote(name) + "; did you mean " + nearest_spelling(name, known) +
            "?");
}

}  // namespace

void Arguments::parse() {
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
    if (word != "--") refuse_extra_word(word, parser);
  }

  for (size_t next = 0; const Argument& argument : arguments_) {
    const CLI::Option& option = *options[next++];
    const std::string name = option.get_name();
    const std::vector<std::string>& values = option.results();
    if (values.empty() && argument.is_required) bad_usage(name + " is required");
    if (values.size() > 1 && !argument.is_repeatable && !argument.value_name.empty()) {
      bad_usage(name + " is given more than once");
    }
    if (!values.empty()) given_.push_back(name);
    try {
      for (const std::string& value : values) argument.set(value);
    } catch (const Error& error) {
      throw Error(error.kind(), name + ": " + error.what());
    }
  }
}

}  // namespace kith::cli
