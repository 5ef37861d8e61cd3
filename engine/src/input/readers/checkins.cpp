#include <fmt/core.h>

#include <cmath>

#include "engine/src/input/cells/times.h"
#include "engine/src/input/readers/readers.h"
#include "engine/src/input/table/points.h"
#include "layout/src/model/text.h"

namespace kith::input {
namespace {

constexpr Flaw kNotACount{"a count that is no whole number from 1 to 4,294,967,295",
                          "To count each row once, use --column checkins.count="};
constexpr Flaw kNotATime{"not a time",
                         "Try --date-order, or do without times by --column checkins.time="};

uint32_t read_count(Table& table, size_t column) {
  const std::string_view cell = table.text(column);
  if (cell.empty()) return 1;
  const double count = table.number(cell, NumberReader::Size::Any);
  if (count >= 1 && count <= UINT32_MAX && count == std::floor(count))
    return static_cast<uint32_t>(count);
  table.reject(kNotACount, cell);
  return 1;
}

/// Otherwise all check-ins with no venue would be at one that is called NA.
std::string_view read_label(Table& table, size_t column) {
  const std::string_view label = table.name(column);
  return is_missing_mark(label) ? "" : label;
}

/// A time in one column, or in two: the date and the time of day.
class TimeColumns {
 public:
  TimeColumns(Table& table, std::optional<DateOrder> order)
      : table_(table),
        columns_(columns_of(table.layout())),
        reader_(table.layout().sample.column(columns_.front()), order) {}

  std::optional<int64_t> read() {
    std::string_view text = table_.text(columns_.front());
    if (text.empty()) return std::nullopt;
    if (columns_.size() == 2) text = (joined_ = text).append(" ").append(table_.text(columns_[1]));
    int64_t seconds = 0;
    const TimeReader::Result result = reader_.read(text, seconds);
    if (result == TimeReader::Result::Ambiguous) {
      table_.refuse_row(
          fmt::format("{} could begin with the day or the month; say which with --date-order "
                      "day-first or --date-order month-first",
                      quote(text)));
    }
    if (result == TimeReader::Result::NotATime) table_.reject(kNotATime, text);
    return seconds;
  }

 private:
  static std::vector<size_t> columns_of(const Layout& layout) {
    const auto date = layout.column(Role::Date);
    const auto time = layout.column(Role::Time);
    if (!date || !time) return {time ? *time : layout.columns.at(Role::Date)};
    if (layout.sample.mostly(*time, is_date) || layout.sample.mostly(*time, is_number))
      return {*time};
    return {*date, *time};
  }

  Table& table_;
  std::vector<size_t> columns_;
  TimeReader reader_;
  std::string joined_;
};

}  // namespace

void read_checkin_rows(Table& table, const Inputs& inputs, bool on_globe, bool times,
                       const Sink<CheckinRow>& sink) {
  const Layout& layout = table.layout();
  const size_t user = layout.columns.at(Role::User);
  const auto count = layout.column(Role::Count);
  const auto venue = layout.column(Role::Venue);
  const auto category = layout.column(Role::Category);
  PointReader points(table, on_globe);
  if (count) table.expect_numbers(*count, NumberReader::Size::Any);
  std::optional<TimeColumns> time;
  if (times && (layout.has(Role::Time) || layout.has(Role::Date)))
    time.emplace(table, inputs.date_order);

  // Brightkite has too many of these for them to count as bad rows.
  const bool zero_is_unknown = layout.format == Format::Snap;
  uint64_t unknown = 0;
  while (table.next()) {
    CheckinRow row{.user = table.id(user), .point = points.read()};
    if (count) row.count = read_count(table, *count);
    if (time) row.time = time->read();
    if (venue) row.venue = read_label(table, *venue);
    if (category) row.category = read_label(table, *category);
    if (!table.good()) continue;
    if (zero_is_unknown && row.point == Point{}) {
      ++unknown;
    } else {
      sink(row);
    }
  }
  if (unknown > 0)
    table.note(
        fmt::format("Rows left out for being at 0, 0, which means \"unknown\": {}.", unknown));
}

}  // namespace kith::input
