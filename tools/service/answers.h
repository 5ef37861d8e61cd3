// Queries: one, a batch, or one for every user.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "kith/guide_formats.h"
#include "tools/service/shared_options.h"

namespace kith::service {

struct QueryRequest {
  /// The query, or what fills in the fields that the lines of a batch lack.
  formats::QueryReader query;
  /// Its `threads` serve a batch too.
  QueryOptions options{.threads = 0};
  AnswerStyle style;
  /// Whether an empty answer gets its smallest changes.
  bool suggest = false;
  std::vector<std::string> why_not;
  /// As QueryOptions::on_phase, with the query's position in its batch.
  std::function<void(std::optional<size_t>, std::string_view phase)> on_phase;
};

void declare(Options& options, QueryRequest& request);
/// Throws if the advice that is asked for does not go with the other options.
void check_advice(const QueryRequest& request);

/// An answer, with all that it takes to show it and to explain it.
struct AnswerReply {
  Database database;
  Query query;
  QueryOptions options;
  AnswerStyle style;
  Answer answer;
  std::optional<Loosenings> changes;
  std::vector<Absence> absences;

  std::string format() const;
  ArrowTable table() const { return answer_table(database, query, answer, style); }
  /// The same members in another style, with the details that it shows.
  AnswerReply restyled(const AnswerStyle& wanted, const Call& call) const;
  /// One of Answer::alternatives, as the answer to the query that bars the earlier members.
  AnswerReply alternative(size_t index) const;
  Loosenings smallest_changes(const Call& call) const;
  Absence why_not(std::string_view user, const Call& call) const;
};

/// A line of a batch that has no answer.
struct Refusal {
  Error error;
  /// Request::id
  std::string id;
};

using BatchReply = std::variant<AnswerReply, Refusal>;

/// Hands over a reply for each line, in order. What `deliver` throws ends the batch.
void answer_batch(const Database& database, const QueryRequest& request, std::span<Request> lines,
                  const Call& call, const std::function<void(BatchReply)>& deliver);
/// Throws the query's error.
AnswerReply answer_one(const Database& database, const QueryRequest& request, Request line,
                       const Call& call);

using NextReplies = std::function<bool(const std::function<void(AnswerReply)>& deliver)>;
/// As query_all_in_blocks().
NextReplies answer_everyone(const Database& database, const QueryRequest& request,
                            const Call& call);

}  // namespace kith::service
