#include "tools/bindings/src/options.h"

#include <fmt/format.h>

#include <algorithm>

#include "kith/messages.h"
#include "tools/options/common_arguments.h"
#include "tools/options/question_arguments.h"

namespace kith::bindings {
namespace {

/// Without its dashes.
std::string option_name(const cli::Argument& argument) {
  return argument.names.substr(argument.names.find_first_not_of('-'));
}

const cli::Argument& find_option(const cli::Arguments& arguments, const std::string& name) {
  std::vector<std::string> known;
  for (const cli::Argument& argument : arguments.declared()) {
    if (known.emplace_back(option_name(argument)) == name) return argument;
  }
  cli::bad_usage(fmt::format("unknown option {}; did you mean {}?", quote(name),
                             quote(nearest_spelling(name, known))));
}

void set_option(const cli::Arguments& arguments, const std::string& option) {
  const size_t equals = option.find('=');
  const bool has_value = equals != std::string::npos;
  const std::string name = option.substr(0, equals);
  const cli::Argument& argument = find_option(arguments, name);
  try {
    if (has_value && argument.value_name.empty()) cli::bad_usage("this switch takes no value");
    if (!has_value && !argument.value_name.empty()) {
      cli::bad_usage(fmt::format("expected a value: {}", argument.value_name));
    }
    argument.set(has_value ? option.substr(equals + 1) : "");
  } catch (const Error& error) {
    throw Error(error.kind(), fmt::format("{}: {}", name, error.what()));
  }
}

template <typename Settings>
Settings read_options(const Options& options, void (*declare)(cli::Arguments&, Settings&)) {
  Settings settings{};
  if (options.empty()) return settings;
  cli::Arguments arguments("", "", {});
  declare(arguments, settings);
  for (const std::string& option : options) set_option(arguments, option);
  return settings;
}

void declare_query_settings(cli::Arguments& arguments, QuerySettings& settings) {
  arguments.flag("--details", settings.options.details, "");
  arguments.flag("--explain", settings.options.explain, "");
  arguments.flag("--cold", settings.options.cold, "");
  cli::declare_meet(arguments, settings.options.meet);
  cli::declare_disclosure(arguments, settings.style);
  cli::declare_method(arguments, settings.options);
}

void declare_open_settings(cli::Arguments& arguments, OpenOptions& options) {
  cli::declare_pool(arguments, options);
  arguments.option("--sequence", "N", options.sequence, "");
}

void declare_batch_settings(cli::Arguments& arguments, BatchSettings& settings) {
  declare_query_settings(arguments, settings);
  cli::declare_threads(arguments, settings.threads);
}

void declare_suggest_settings(cli::Arguments& arguments, SuggestOptions& options) {
  arguments.option("--user", "ID", options.user, "");
  arguments.option("--size", "N", options.size, "");
  arguments.list("--keywords", "A,B", options.keywords, "");
  cli::declare_topics(arguments, options.topics, options.topic_weights);
}

void declare_writer_settings(cli::Arguments& arguments, WriterOptions& options) {
  cli::declare_compaction_memory(arguments, options.memory);
}

void declare_compact_settings(cli::Arguments& arguments, CompactOptions& options) {
  arguments.flag("--learn-influence", options.learn_influence, "");
  cli::declare_threads(arguments, options.threads);
}

void declare_group_settings(cli::Arguments& arguments, GroupSettings& settings) {
  cli::declare_group_sizes(arguments, settings.options);
  cli::declare_meet(arguments, settings.options.meet);
  cli::declare_threads(arguments, settings.options.threads);
  cli::declare_answer_format(arguments, settings.style.format);
  cli::declare_disclosure(arguments, settings.style);
  arguments.flag("--details", settings.style.matrices, "");
}

}  // namespace

AnswerStyle QuerySettings::style_for(const Request& request) const {
  AnswerStyle own = style;
  own.id = request.id;
  own.reveal = style.reveal | request.reveal;
  return own;
}

cli::LoadJob read_load_options(const Options& options) {
  return read_options(options, cli::declare_load);
}

OpenOptions read_open_options(const Options& options) {
  return read_options(options, declare_open_settings);
}

QuerySettings read_query_options(const Options& options) {
  return read_options(options, declare_query_settings);
}

BatchSettings read_batch_options(const Options& options) {
  return read_options(options, declare_batch_settings);
}

SuggestOptions read_suggest_options(const Options& options) {
  return read_options(options, declare_suggest_settings);
}

CompactOptions read_compact_options(const Options& options) {
  return read_options(options, declare_compact_settings);
}

OpenWriter::OpenWriter(const std::string& directory, const Options& options)
    : writer(directory, read_options(options, declare_writer_settings)),
      on_globe(Database(directory).info().on_globe) {}

GroupSettings read_group_options(const Options& options) {
  return read_options(options, declare_group_settings);
}

Query read_group_limits(const Database& database, std::string_view json, AnswerStyle& style) {
  const Query nobody{.user = " "};  // A request must have a user, and no id is blank.
  Request request = parse_request(json, nobody, &database);
  if (request.error) throw Error(*request.error);
  if (request.query.user == nobody.user) request.query.user.clear();
  style.reveal = style.reveal | request.reveal;
  return std::move(request.query);
}

AnswerStyle joined(AnswerStyle style, const AnswerStyle& earlier) {
  style.id = earlier.id;
  style.metadata = style.metadata || earlier.metadata;
  style.matrices = style.matrices || earlier.matrices;
  style.reveal = style.reveal | earlier.reveal;
  if (style.blur) return style;
  style.blur = earlier.blur;
  style.blur_in_metres = earlier.blur_in_metres;
  return style;
}

Format read_format(const std::string& name) {
  if (name == "json") return Format::Json;  // for every answer of a batch, so kept quick
  return read_options({"format=" + name}, cli::declare_answer_format);
}

}  // namespace kith::bindings
