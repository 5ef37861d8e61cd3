// Groups, and suggestions of limits.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "kith/guide_formats.h"
#include "tools/service/shared_options.h"

namespace kith::service {

struct GroupsRequest {
  formats::QueryReader limits;
  GroupOptions options;
  AnswerStyle style;
  /// Whether too few groups get their smallest changes.
  bool suggest = false;
  /// Where set, the text of `since` is the name of a file, which this reads.
  std::function<std::string(const std::string& path)> read_file;
};

/// Groups, with all that it takes to show them.
struct GroupsReply {
  Database database;
  Query limits;
  GroupOptions options;
  AnswerStyle style;
  Groups groups;
  std::optional<Loosenings> changes;

  std::string format() const;
  ArrowTable table() const { return groups_table(database, limits, options, groups, style); }
  /// The same groups in another style, with the details that it shows.
  GroupsReply restyled(const AnswerStyle& wanted, const Call& call) const;
};

void declare(Options& options, GroupsRequest& request);
GroupsReply run(const Database& database, const GroupsRequest& request, const Call& call);

struct SuggestRequest {
  /// Has the keywords, the topics and the budget.
  formats::QueryReader kept;
  SuggestOptions options;
};

void declare(Options& options, SuggestRequest& request);
Guidance run(const Database& database, const SuggestRequest& request, const Call& call);

}  // namespace kith::service
