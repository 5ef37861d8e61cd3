// The results of kith/guide.h, as JSON for Format::Json and as text otherwise.
#pragma once

#include <string>
#include <string_view>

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
/// Groups have every format that an answer has.
KITH_API std::string format_styled_groups(const Database& database, const Query& limits,
                                          const GroupOptions& options, const Groups& groups,
                                          const AnswerStyle& style);
KITH_API std::string format_groups(const Database& database, const Query& limits,
                                   const GroupOptions& options, const Groups& groups,
                                   Format format);

}  // namespace kith
