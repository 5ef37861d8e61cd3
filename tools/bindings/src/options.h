// The options of C and Python are the command's flags, as "name=value" or, for a switch, "name".
// Each reader throws InvalidArgument for a name or a value that it does not know.
#pragma once

#include <string>
#include <vector>

#include "kith/guide_formats.h"
#include "tools/options/load_job.h"

namespace kith::bindings {

using Options = std::vector<std::string>;

struct QuerySettings {
  QueryOptions options;
  AnswerStyle style;

  /// With what the request adds.
  AnswerStyle style_for(const Request& request) const;
};

struct BatchSettings : QuerySettings {
  unsigned threads = 0;
};

/// A writer that takes transactions as JSON.
struct OpenWriter {
  OpenWriter(const std::string& directory, const Options& options);

  Commit commit(std::string_view json) { return writer.commit(parse_transaction(json, on_globe)); }

  Writer writer;
  bool on_globe;
};

struct GroupSettings {
  GroupOptions options;
  AnswerStyle style;
};

cli::LoadJob read_load_options(const Options& options);
OpenOptions read_open_options(const Options& options);
QuerySettings read_query_options(const Options& options);
BatchSettings read_batch_options(const Options& options);
SuggestOptions read_suggest_options(const Options& options);
CompactOptions read_compact_options(const Options& options);
GroupSettings read_group_options(const Options& options);
/// A query's JSON that names no user. What it reveals is added to `style`.
Query read_group_limits(const Database& database, std::string_view json, AnswerStyle& style);
/// `style`, with what the `earlier` options of the same result asked to show.
AnswerStyle joined(AnswerStyle style, const AnswerStyle& earlier);
/// A value of --format.
Format read_format(const std::string& name);

}  // namespace kith::bindings
