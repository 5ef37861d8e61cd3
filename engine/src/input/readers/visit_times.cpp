#include "engine/src/input/readers/visit_times.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/src/input/readers/named_columns.h"
#include "layout/src/model/text.h"

namespace kith::input {
namespace {

constexpr Flaw kNotATime{"not a time",
                         "Try --date-order, or do without times by --column checkins.time="};

// Each is followed by the number of rows, and the first of them.
constexpr std::string_view kUnreadTimes =
    "Times that cannot be read count as absent; write them as 2024-03-01T18:30";
constexpr std::string_view kAmbiguousDates =
    "Dates that could begin with the day or the month count as absent; say which with --date-order "
    "day-first or --date-order month-first";
constexpr std::string_view kUndatedNumbers =
    "Numbers that are no exact Unix time and no spreadsheet's date put a check-in in no window";
constexpr std::string_view kUnreadClocks =
    "A date counts as absent if its time of day cannot be read; write that as 18:30, or do without "
    "it by --column checkins.time=";
constexpr std::string_view kUnreadOffsets =
    "A check-in whose offset from UTC cannot be read is in no window; write it as -04:00 or as "
    "America/New_York, or do without by --column checkins.offset=";
constexpr std::string_view kTakenForUtc =
    "Times that name no zone were taken for UTC and moved to the local clock; if they are local "
    "already, leave out --time-zone and use --column checkins.offset=";

bool is_whole_time(std::string_view cell) {
  return is_date(cell) ? !time_of_day(cell) : any_number(cell).value_or(0) >= 25'569;
}

bool holds_part_of_time(const Shape& shape, size_t column) {
  const auto is_half_of_day = [](std::string_view cell) {
    return cell == "AM" || cell == "PM" || cell == "am" || cell == "pm";
  };
  const std::string key = name_key(shape.name_of(column));
  return key == "hour" || key == "hourofday" || shape.sample.mostly(column, is_half_of_day);
}

bool name_holds(const Shape& shape, size_t column, std::string_view word) {
  return fold(shape.name_of(column)).find(word) != std::string::npos;
}

}  // namespace

std::optional<absl::TimeZone> find_time_zone(std::string_view name) {
  // The library would also take a path, or "localtime" for the zone of whoever runs the load.
  const bool is_name =
      !name.empty() && name[0] >= 'A' && name[0] <= 'Z' && name.find('.') == std::string_view::npos;
  absl::TimeZone zone;
  if (is_name && absl::LoadTimeZone(std::string(name), &zone)) return zone;
  const auto offset = name.empty() ? std::nullopt : utc_offset(name);
  return offset ? std::optional(absl::FixedTimeZone(*offset)) : std::nullopt;
}

VisitTimes::VisitTimes(Table& table, const Inputs& inputs, bool strict)
    : table_(table), strict_(strict), offset_(table.shape().column(Role::Offset)) {
  const Shape& shape = table.shape();
  const auto column_at = [&](size_t index) {
    return Column{index, TimeReader(shape.sample.column(index), inputs.date_order)};
  };
  const auto date = shape.column(Role::Date);
  const auto time = shape.column(Role::Time);
  if (date && time && !shape.sample.mostly(*time, is_whole_time)) {
    main_ = column_at(*date);
    clock_ = time;
  } else if (date || time) {
    main_ = column_at(time ? *time : *date);
  }
  if (inputs.time_zone) zone_ = find_time_zone(*inputs.time_zone);
  if (main_) {
    named_utc_ = name_holds(shape, time.value_or(main_->index), "utc");
    named_local_ = name_holds(shape, time.value_or(main_->index), "local");
  }

  const auto& mapped = table.subject().options.columns;
  for (const size_t column : spare_columns(shape)) {
    if (main_ && holds_part_of_time(shape, column)) {
      table.warn(
          fmt::format("{} was ignored, but seems to be part of the time. If the times lack "
                      "it, put it into their column, as in 2024-03-01 6:30 PM.",
                      quote(shape.name_of(column))));
    }
    if (mapped.contains("time") || !shape.sample.mostly(column, is_date)) continue;
    if (!main_) {
      table.warn(
          fmt::format("{} holds dates, but its name does not say that they are the "
                      "check-ins' own. If they are, use --column checkins.time={}.",
                      quote(shape.name_of(column)), column + 1));
    } else if (!local_ && !named_local_ && name_holds(shape, column, "local") &&
               name_holds(shape, column, "time")) {
      local_ = column_at(column);
      table.use_if_there(column, "local time");
    }
  }
}

std::optional<Moment> VisitTimes::read_moment() {
  const std::string_view text = table_.bytes(main_->index);
  if (text.empty() || is_missing_mark(text)) return std::nullopt;
  Moment moment;
  const TimeReader::Result result = main_->reader.read(text, moment);
  if (result == TimeReader::Result::Ambiguous && strict_) {
    table_.refuse_row(
        fmt::format("{} could begin with the day or the month; say which with --date-order "
                    "day-first or --date-order month-first",
                    quote(text)));
  }
  if (result != TimeReader::Result::Time) {
    if (strict_) table_.reject(kNotATime, text);
    doubt(result == TimeReader::Result::Ambiguous ? kAmbiguousDates : kUnreadTimes, text);
    return std::nullopt;
  }
  const std::string_view clock = clock_ ? table_.bytes(*clock_) : "";
  if (clock.empty() || is_missing_mark(clock)) return moment;
  const auto since_midnight = time_of_day(clock);
  if (!since_midnight || moment.kind == Moment::Kind::Order) {
    if (strict_) table_.reject(kNotATime, fmt::format("{} {}", text, clock));
    doubt(since_midnight ? kUndatedNumbers : kUnreadClocks, since_midnight ? text : clock);
    return std::nullopt;
  }
  const int64_t midnight = moment.clock - moment.clock % kSecondsPerDay;
  return Moment{midnight + since_midnight->clock,
                since_midnight->offset ? since_midnight->offset : moment.offset};
}

std::optional<int> VisitTimes::offset_at(int64_t instant) {
  const absl::Time time = absl::FromUnixSeconds(instant);
  const std::string_view cell = offset_ ? table_.bytes(*offset_) : "";
  if (!cell.empty()) {
    auto known = zones_in_cells_.find(cell);
    // There are fewer real zones than this, so a column of anything else stays cheap.
    constexpr size_t kMostZones = 1000;
    if (known == zones_in_cells_.end() && zones_in_cells_.size() < kMostZones &&
        cell.size() <= kMaxNameBytes) {
      known = zones_in_cells_.emplace(cell, find_time_zone(cell)).first;
    }
    if (known != zones_in_cells_.end() && known->second) return known->second->At(time).offset;
  }
  if (zone_) return zone_->At(time).offset;
  doubt(kUnreadOffsets, cell);
  return std::nullopt;
}

void VisitTimes::read(CheckinRow& row) {
  const std::optional<Moment> moment = main_ ? read_moment() : std::nullopt;
  if (!moment) return;
  const int64_t instant = moment->clock - moment->offset.value_or(0);
  if (moment->kind == Moment::Kind::Order) {
    if (strict_) row.time = instant;
    return doubt(kUndatedNumbers, table_.bytes(main_->index));
  }
  row.time = instant;
  row.local_time = moment->clock;
  (moment->kind == Moment::Kind::Day ? saw_day_ : saw_time_of_day_) = true;

  Moment local;
  if (local_ &&
      local_->reader.read(table_.bytes(local_->index), local) == TimeReader::Result::Time) {
    row.local_time = local.clock;
    saw_local_ = true;
  } else if (moment->offset.value_or(0) != 0 || named_local_ || moment->kind == Moment::Kind::Day) {
    saw_local_ = true;
  } else if (offset_ || zone_) {
    const std::optional<int> offset = offset_at(instant);
    row.local_time = offset ? std::optional(instant + *offset) : std::nullopt;
    if (offset && !moment->offset && !named_utc_) doubt(kTakenForUtc, table_.bytes(main_->index));
  } else if (moment->offset || named_utc_) {
    saw_utc_ = true;
  }
}

void VisitTimes::doubt(std::string_view what, std::string_view cell) {
  if (!table_.good()) return;
  Tally& tally = doubts_[what];
  if (tally.rows++ == 0) tally.first = fmt::format("{} on line {}", quote(cell), table_.line());
}

void VisitTimes::finish() {
  for (const auto& [what, tally] : doubts_) {
    table_.warn(fmt::format("{}. Rows: {}, first {}.", what, tally.rows, tally.first));
  }
  if (saw_day_ && !saw_time_of_day_)
    table_.note("The dates have no time of day, so a window finds each at midnight.");
  if (saw_utc_ && !saw_local_) {
    table_.note(
        "The times are in UTC, and so windows of days and hours will be too. For the local clock, "
        "load with --time-zone, such as America/New_York.");
  }
}

}  // namespace kith::input
