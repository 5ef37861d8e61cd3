// The results of kith/guide.h, as JSON for Format::Json and as text otherwise.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kith/formats.h"
#include "kith/guide.h"

namespace kith {

/// `directory` is how the suggested commands name the database.
KITH_API std::string format_guidance(const Database& database, const Guidance& guidance,
                                     Format format, std::string_view directory = "DB");
KITH_API std::string format_changes(const Database& database, const Query& query,
                                    const Changes& changes, Format format);
KITH_API std::string format_absence(const Database& database, const Query& query,
                                    const Absence& absence, Format format);
KITH_API std::string format_groups(const Database& database, const Query& limits,
                                   const GroupOptions& options, const Groups& groups,
                                   Format format);

/// An answer with its advice, which in JSON are the fields "changes" and "why_not".
KITH_API std::string format_advised_answer(const Database& database, const Query& query,
                                           const Answer& answer,
                                           const std::optional<Changes>& changes,
                                           const std::vector<Absence>& absences,
                                           const AnswerStyle& style = {});

/// A line of a log. It is a line of a batch too, whose `id` holds the answer's size.
KITH_API std::string format_log_entry(const Query& query, const Answer& answer);
/// The line's query, unless its answer was empty. Throws InvalidArgument if it holds no query.
KITH_API std::optional<Query> parse_log_entry(std::string_view line);

}  // namespace kith
