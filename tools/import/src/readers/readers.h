// A reader for each kind of table. Those that take a Table read one file of it.
#pragma once

#include <string>
#include <vector>

#include "tools/import/src/readers/named_columns.h"

namespace kith::input {

/// `topics` and `attributes` are those of the first part.
void read_arcs(Table& table, const std::vector<NamedColumn>& topics, RowSink& sink);
void read_user_rows(Table& table, const std::vector<std::string>& attributes, RowSink& sink);
void read_venue_rows(Table& table, bool on_globe, VenueTable& venues);
/// With `has_venues`, a table of venues has been read into the sink.
void read_checkin_rows(Table& table, bool has_venues, bool on_globe, bool strict_times,
                       RowSink& sink);
void read_keyword_rows(Table& table, RowSink& sink);

}  // namespace kith::input
