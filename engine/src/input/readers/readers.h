// A reader for each kind of table. Those that take a Table read one file of it.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "engine/src/common/time_rules.h"
#include "engine/src/input/readers/venues.h"
#include "engine/src/input/table/parts.h"

namespace kith::input {

/// A topic or an attribute.
struct NamedColumn {
  std::string name;
  size_t column = 0;
  /// For a topic: 25 means 25%.
  bool percent = false;
};

/// Each refuses a file in which two have the same name.
std::vector<NamedColumn> find_topics(Parts& friends, const Context& context);
std::vector<NamedColumn> find_attributes(const Table& users);

/// `topics` and `attributes` are those of the first part.
void read_arcs(Table& table, const Inputs& inputs, const std::vector<NamedColumn>& topics,
               const Sink<ArcRow>& sink);
void read_user_rows(Table& table, const std::vector<std::string>& attributes,
                    const Sink<UserRow>& sink);
/// `venues` is null if there is no table of them.
void read_checkin_rows(Table& table, const Inputs& inputs, const Venues* venues, bool on_globe,
                       TimeRules& rules, bool strict_times, const Sink<CheckinRow>& sink);
void read_keyword_rows(Table& table, const Sink<KeywordRow>& sink);

}  // namespace kith::input
