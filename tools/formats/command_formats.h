// Formats that only the kith command and the bindings need. They are not installed, and may change.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kith/export.h"
#include "kith/find.h"
#include "kith/guide_formats.h"

namespace kith {

/// An answer with its advice, which in JSON are the fields "changes" and "why_not".
std::string format_advised_answer(const Database& database, const Query& query,
                                  const Answer& answer, const std::optional<Loosenings>& changes,
                                  const std::vector<Absence>& absences,
                                  const AnswerStyle& style = {});

/// Groups with their advice, which in JSON is the field "changes".
std::string format_advised_groups(const Database& database, const Query& limits,
                                  const GroupOptions& options, const Groups& groups,
                                  const std::optional<Loosenings>& changes,
                                  const AnswerStyle& style);

/// The JSON that the page of Format::Html draws, for the server's page. Its map holds no roads, and
/// tells where on the globe or the plane it lies.
std::string format_live_answer(const Database& database, const Query& query, const Answer& answer,
                               AnswerStyle style);
std::string format_live_groups(const Database& database, const Query& limits,
                               const GroupOptions& options, const Groups& groups,
                               AnswerStyle style);
/// The roads for such a map: those within `reach` of `centre`, in metres or planar units, or within
/// as much of that as holds few enough. With no centre, the first that the database has.
std::string format_live_roads(const Database& database, std::optional<Point> centre, double reach);

std::string format_matches(const Info& info, const Matches& matches, Format format);

/// A kind of change that parse_transaction() reads, with the names of its fields.
struct ChangeKind {
  std::string op;
  std::vector<std::string> fields;
};
std::vector<ChangeKind> change_kinds();

/// Whether the query's CSV has the columns of AnswerStyle::choices.
inline bool has_choices(const Query& query) { return query.alternatives || query.k == kHighestK; }

/// A line of a log. It is a line of a batch too, whose `id` holds the answer's size.
std::string format_log_entry(const Query& query, const Answer& answer);
/// The line's query, unless its answer was empty. Throws InvalidArgument if it holds no query.
std::optional<Query> parse_log_entry(std::string_view line);

/// The distance between two users. Infinity is `inf` as text, and null in JSON.
std::string format_mean_distance(double distance, Format format);

/// These three are a line of JSON.
std::string format_export(const ExportReport& report);
std::string format_user(const Database& database, std::string_view user);
std::string format_ids(const std::vector<std::string>& ids);

/// `text` as one word of a command line that a person can paste into bash.
std::string shell_word(std::string_view text);

}  // namespace kith
