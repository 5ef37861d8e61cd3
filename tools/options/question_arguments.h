// The arguments of the narrower questions, which `query` and `groups` share.
#pragma once

#include "kith/formats.h"
#include "kith/guide.h"
#include "tools/options/arguments.h"

namespace kith::cli {

/// --cover, --max-size, --ignore-unknown, the place, and which check-ins count. The place is kept
/// as it is written: call orient_place() once the database is open.
void declare_narrowing(Arguments& arguments, Query& query);
/// Throws unless the flags of the place go together. A batch's lines may complete them.
void check_place_flags(const Arguments& arguments);
/// On the globe, the first number written was the latitude.
void orient_place(Query& query, bool on_globe);

/// --meet
void declare_meet(Arguments& arguments, uint64_t& places);
/// --metadata, --reveal and --blur
void declare_disclosure(Arguments& arguments, AnswerStyle& style);
/// --min-size and --max-groups
void declare_group_sizes(Arguments& arguments, GroupOptions& options);

}  // namespace kith::cli
