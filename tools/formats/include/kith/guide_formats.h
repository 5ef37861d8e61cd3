// The results of kith/guide.h and kith/watcher.h, as JSON for Format::Json and as text otherwise.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "kith/formats.h"
#include "kith/guide.h"
#include "kith/watcher.h"

namespace kith {

/// `directory` is how the suggested commands name the database.
KITH_API std::string format_guidance(const Database& database, const Guidance& guidance,
                                     Format format, std::string_view directory = "DB");
KITH_API std::string format_changes(const Database& database, const Query& query,
                                    const Loosenings& changes, Format format);
KITH_API std::string format_absence(const Database& database, const Query& query,
                                    const Absence& absence, Format format);
/// For GroupOptions::details: how many of the groups this style shows the details of.
KITH_API uint64_t groups_with_details(const AnswerStyle& style);
/// Groups have every format that an answer has. Where a group lacks details that the style shows,
/// the output has a warning in their place.
KITH_API std::string format_styled_groups(const Database& database, const Query& limits,
                                          const GroupOptions& options, const Groups& groups,
                                          const AnswerStyle& style);
/// As answer_table(), with the details that Format::Csv shows.
KITH_API ArrowTable groups_table(const Database& database, const Query& limits,
                                 const GroupOptions& options, const Groups& groups,
                                 AnswerStyle style = {});
/// For GroupOptions::since: reads the JSON of groups. Throws InvalidArgument for anything else.
KITH_API std::vector<EarlierGroup> parse_earlier_groups(std::string_view json);

/// A line of JSON, as `kith watch` prints it. The id becomes a string, unless it is JSON already.
KITH_API std::string format_event(const WatchEvent& event, bool id_is_json = false);

}  // namespace kith
