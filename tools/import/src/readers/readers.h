// A reader for each kind of table, and what they share. Each reads one file.
#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/ingest/time_rules.h"
#include "tools/import/src/table/table.h"

namespace kith::input {

/// A topic or an attribute.
struct NamedColumn {
  std::string name;
  size_t column = 0;
  /// For a topic: 25 means 25%.
  bool percent = false;
};

/// Each refuses a file in which two have the same name.
std::vector<NamedColumn> find_topics(const Table& friends);
std::vector<NamedColumn> find_attributes(const Table& users);

/// The columns that have no role, and a name unless the file has no header. Only if
/// `verbatim` is "Unnamed: 0" a name.
std::vector<size_t> spare_columns(const Shape& shape, bool verbatim = false);

std::vector<std::string> names_of(const std::vector<NamedColumn>& columns);

/// Refuses more than `limit` columns, or two of one name. `what` is "topics" or "attributes".
void check_named_columns(const Table& table, const std::vector<NamedColumn>& columns, size_t limit,
                         std::string_view what);

/// For each of `names`, its column among `found`. Refuses a part that has one more than the first.
std::vector<std::optional<size_t>> align_columns(const Table& table,
                                                 const std::vector<NamedColumn>& found,
                                                 const std::vector<std::string>& names);

/// This part's columns for the `topics` of the first. Tells of the numbers that it leaves unused.
std::vector<NamedColumn> claim_topics(Table& table, const std::vector<NamedColumn>& topics);

double read_probability(Table& table, const NamedColumn& topic);

/// Whether an export has marked this row as derived, and so as no fact.
inline bool is_marked_learnt(Table& table) {
  const auto column = table.shape().column(Role::Learnt);
  return column && WordList{"1 1.0 true True TRUE yes"}.has(table.bytes(*column));
}

/// A list in each row: a user's keywords, or their friends.
class ListColumn {
 public:
  /// `owner` is the user's column. A list that ends the row need not be quoted, though it holds the
  /// delimiter, and then runs over the cells that follow.
  ListColumn(Table& table, size_t owner, size_t column, std::string_view role, bool spaces_divide);

  /// Takes this row's list, and makes the row bad if that cannot be read.
  void read();
  /// The items are not gathered, since one row may have millions.
  void for_each(const ItemSink& sink) const;

 private:
  Table& table_;
  size_t column_;
  bool open_ended_;
  bool spaces_divide_;
  std::vector<std::string_view> cells_;
  std::string joined_;
};

/// `topics` and `attributes` are those of the first part.
void read_arcs(Table& table, const std::vector<NamedColumn>& topics, RowSink& sink);
void read_user_rows(Table& table, const std::vector<std::string>& attributes, RowSink& sink);
void read_venue_rows(Table& table, bool on_globe, VenueTable& venues);
/// With `has_venues`, a table of venues has been read into the sink.
void read_checkin_rows(Table& table, bool has_venues, bool on_globe, RowSink& sink);
void read_action_rows(Table& table, RowSink& sink);
void read_item_rows(Table& table, RowSink& sink);
/// A venue's id or an item's, which is empty if the row has none.
std::string_view read_label_as_id(Table& table, std::optional<size_t> column);
void read_keyword_rows(Table& table, RowSink& sink);

/// Reads when each check-in was made. A time may take one column, or several: a date, a time of
/// day, and an offset from UTC.
class VisitTimes {
 public:
  VisitTimes(Table& table, TimeRules& rules);

  /// Sets the times of `row`. One that cannot be read makes the row bad, and one that can be read
  /// in two ways stops the load.
  void read(CheckinRow& row);
  /// Adds a good row to the sink. A Unix time is bad if any other time has an offset, so the first
  /// such rows wait until that is known.
  void hand_on(const CheckinRow& row, RowSink& sink);
  void finish(RowSink& sink);

 private:
  struct Column {
    size_t index = 0;
    TimeReader reader;
  };
  /// Its row's views lie in its own texts, so it must not move.
  struct HeldRow {
    HeldRow(const CheckinRow& read, uint64_t number, std::string text, std::string time);

    CheckinRow row;
    uint64_t line;
    std::string whole;
    std::string cell;
    std::array<std::string, 4> texts;
  };

  Column column_at(size_t index);
  void settle_offset_units(size_t column);
  void look_at_spare_columns();
  bool holds_part_of_time(size_t column) const;
  std::optional<Moment> read_column(const Column& column);
  std::optional<Moment> read_moment();
  /// The row's time, for messages.
  std::string written() const;
  TimeRules::Zone zone_in(std::string_view cell) const;
  /// By the column of offsets. A cell that is no offset makes the row bad.
  TimeRules::Zone own_zone();
  TimeDoubt apply_rules(const Moment& moment, CheckinRow& row);
  void release(RowSink& sink);

  Table& table_;
  TimeRules& rules_;
  /// Holds the date, and the time of day too unless `clock_` does.
  std::optional<Column> main_;
  std::optional<size_t> clock_;
  std::optional<size_t> offset_;
  /// Those that read the most of the sample.
  std::vector<OffsetUnit> offset_units_;
  /// Holds the same times again, on the local clock.
  std::optional<Column> local_;
  std::map<std::string, TimeRules::Zone, std::less<>> zones_in_cells_;
  /// What the column's name says of times that have no offset.
  std::optional<Clock> named_;
  /// By Moment::Kind.
  std::bitset<3> saw_kinds_;
  bool saw_clock_ = false;
  bool are_unix_times_sound_ = rules_.has_unix_times;
  std::deque<HeldRow> held_;
};

}  // namespace kith::input
