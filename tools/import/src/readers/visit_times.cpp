
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "storage/src/layout/model/text.h"
#include "storage/src/layout/visits/timed_visit.h"
#include "tools/import/src/readers/readers.h"

namespace kith::input {
namespace {

constexpr Flaw kNotATime{"not a time",
                         "Try `date_order`, or leave the times out with `column=checkins.time=`"};
constexpr Flaw kNotAZone{"not an offset from UTC or a zone",
                         "Write it as -04:00 or as America/New_York, or leave it out with "
                         "`column=checkins.offset=`"};
constexpr Flaw kUnixAmongOffsets{"a Unix time with no offset, among times that have one",
                                 "Give each its offset, or name their zone with `time_zone`"};
constexpr Flaw kClocksApart{"a local time that is a day or more from the time"};

// Each is followed by the number of rows, and the first of them.
constexpr std::string_view kUnreadTimes =
    "Times that cannot be read count as absent; write them as 2024-03-01T18:30";
constexpr std::string_view kAmbiguousDates =
    "Dates that could begin with the day or the month count as absent; say which with "
    "`date_order=day-first` or `date_order=month-first`";
constexpr std::string_view kUndatedNumbers =
    "Numbers that are no exact Unix time and no spreadsheet's date put a check-in in no window";
constexpr std::string_view kUnreadClocks =
    "A date counts as absent if its time of day cannot be read; write that as 18:30, or leave it "
    "out with `column=checkins.time=`";

bool is_whole_time(std::string_view cell) {
  return is_date(cell) ? !time_of_day(cell) : any_number(cell).value_or(0) >= 25'569;
}

/// One of two columns may lack the seconds, which then are no part of the offset.
int64_t offset_between(int64_t clock, int64_t instant) {
  constexpr int64_t kQuarterHour = 900;
  const int64_t offset = clock - instant;
  const int64_t nearest = std::llround(static_cast<double>(offset) / kQuarterHour) * kQuarterHour;
  return std::abs(offset - nearest) < 60 ? nearest : offset;
}

/// A spreadsheet may group the digits of an offset in seconds.
TimeRules::Zone zone_in_cell(std::string_view cell) {
  if (TimeRules::Zone zone = find_time_zone(cell)) return zone;
  const std::optional<double> number = any_number(cell);
  return number ? find_time_zone(fmt::format("{}", *number)) : std::nullopt;
}

bool name_holds(const Shape& shape, size_t column, std::string_view word) {
  return fold(shape.name_of(column)).find(word) != std::string::npos;
}

}  // namespace

VisitTimes::VisitTimes(Table& table, TimeRules& rules, bool strict)
    : table_(table), rules_(rules), strict_(strict), offset_(table.shape().column(Role::Offset)) {
  const Shape& shape = table.shape();
  const auto column_at = [&](size_t index) {
    return Column{index, TimeReader(shape.sample.column(index), table_.inputs().date_order)};
  };
  const auto date = shape.column(Role::Date);
  const auto time = shape.column(Role::Time);
  if (date && time && !shape.sample.mostly(*time, is_whole_time)) {
    main_ = column_at(*date);
    clock_ = time;
  } else if (date || time) {
    main_ = column_at(time ? *time : *date);
  }
  if (main_) {
    if (name_holds(shape, time.value_or(main_->index), "utc")) named_ = Clock::Utc;
    if (name_holds(shape, time.value_or(main_->index), "local")) named_ = Clock::Local;
    // A Unix time above the first offset is then a bad row like those below it.
    if (!rules.has_unix_times && sample_has_offsets()) rules.has_offsets = true;
  }
  look_at_spare_columns();
}

void VisitTimes::look_at_spare_columns() {
  const bool is_mapped = table_.is_mapped(Role::Time);
  const Shape& shape = table_.shape();
  for (const size_t column : spare_columns(shape)) {
    const std::string name = shape.name_of(column);
    if (main_ && !is_mapped && holds_part_of_time(column)) {
      table_.file().refuse(
          "{} seems to be part of the time. Put it into the times' column, as in 2024-03-01 6:30 "
          "PM, or if they are whole without it, say so with `column=TABLE.time={}`",
          quote(name), clock_.value_or(main_->index) + 1);
    }
    if (!shape.sample.mostly(column, is_date)) continue;
    if (!main_) {
      if (is_mapped) continue;
      const std::string doubt = fmt::format(
          "{} holds dates, but its name does not say that they are the check-ins' own. If they "
          "are, use `column=checkins.time={}`",
          quote(name), column + 1);
      // Without times a window is refused, but learning would go on.
      if (strict_) table_.file().refuse("{}, and if not, `column=checkins.time=`", doubt);
      table_.warn("{}.", doubt);
    } else if (!local_ && named_ != Clock::Local && name_holds(shape, column, "local") &&
               name_holds(shape, column, "time")) {
      local_ = Column{column, TimeReader(shape.sample.column(column), table_.inputs().date_order)};
      table_.use_if_there(column, "local time");
    }
  }
}

bool VisitTimes::holds_part_of_time(size_t column) const {
  const Shape& shape = table_.shape();
  const auto is_half_of_day = [](std::string_view cell) {
    return cell == "AM" || cell == "PM" || cell == "am" || cell == "pm";
  };
  if (shape.sample.mostly(column, is_half_of_day)) return true;
  // Beside whole times, a column of hours was only worked out from them.
  const auto is_past_midnight = [&](std::string_view cell) {
    Moment moment;
    return main_->reader.read(cell, moment) == TimeReader::Result::Time &&
           moment.clock % kSecondsPerDay != 0;
  };
  const std::string key = name_key(shape.name_of(column));
  return (key == "hour" || key == "hourofday") && !clock_ &&
         std::ranges::none_of(shape.sample.column(main_->index), is_past_midnight);
}

bool VisitTimes::sample_has_offsets() const {
  const Sample& sample = table_.shape().sample;
  if (offset_) {
    const auto is_ahead = [](std::string_view cell) {
      return zone_in_cell(cell).value_or(absl::UTCTimeZone()) != absl::UTCTimeZone();
    };
    if (sample.any(*offset_, is_ahead)) return true;
  }
  if (!main_) return false;
  const TimeReader& reader = main_->reader;
  return sample.any(main_->index, [&](std::string_view cell) {
    Moment moment;
    return reader.read(cell, moment) == TimeReader::Result::Time && moment.offset.value_or(0) != 0;
  });
}

std::optional<Moment> VisitTimes::read_moment() {
  const std::string_view text = table_.bytes(main_->index);
  if (has_no_value(text)) return std::nullopt;
  Moment moment;
  const TimeReader::Result result = main_->reader.read(text, moment);
  if (result == TimeReader::Result::Ambiguous && strict_) {
    table_.row().refuse(
        "{} could begin with the day or the month; say which with `date_order=day-first` or "
        "`date_order=month-first`",
        quote(text));
  }
  if (result != TimeReader::Result::Time) {
    if (strict_) table_.reject(kNotATime, text);
    doubt(result == TimeReader::Result::Ambiguous ? kAmbiguousDates : kUnreadTimes, text);
    return std::nullopt;
  }
  const std::string_view clock = clock_ ? table_.bytes(*clock_) : "";
  if (has_no_value(clock)) return moment;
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

TimeRules::Zone VisitTimes::own_zone() {
  const std::string_view cell = offset_ ? table_.bytes(*offset_) : "";
  if (has_no_value(cell)) return std::nullopt;
  auto known = zones_in_cells_.find(cell);
  // There are fewer real zones than this, so a column of anything else stays cheap.
  constexpr size_t kMostZones = 1000;
  if (known == zones_in_cells_.end() && zones_in_cells_.size() < kMostZones &&
      cell.size() <= kMaxNameBytes) {
    known = zones_in_cells_.emplace(cell, zone_in_cell(cell)).first;
  }
  if (known != zones_in_cells_.end() && known->second) return known->second;
  table_.reject(kNotAZone, cell);
  return std::nullopt;
}

TimeDoubt VisitTimes::apply_rules(const Moment& moment, CheckinRow& row) {
  const Timestamp written(moment.clock, moment.offset);
  Moment local;
  if (local_ &&
      local_->reader.read(table_.bytes(local_->index), local) == TimeReader::Result::Time) {
    row.time = written.seconds();
    row.local_time = written.seconds() + offset_between(local.clock, written.seconds());
    if (std::abs(*row.local_time - *row.time) >= TimedVisit::kOffsetLimit) {
      table_.reject(kClocksApart, table_.bytes(local_->index));
    }
    return table_.good() ? rules_.complete({}, row) : TimeDoubt::None;
  }
  const TimeRules::Zone zone = own_zone();
  if (!table_.good()) return TimeDoubt::None;
  if (moment.is_unix) {
    (named_ == Clock::Local ? row.local_time : row.time) = moment.clock;
    return rules_.complete(zone, row);
  }
  // A date alone is a day of the place's own calendar.
  return rules_.read(written, moment.kind == Moment::Kind::Day ? Clock::Local : named_, zone, row);
}

void VisitTimes::read(CheckinRow& row) {
  const std::optional<Moment> moment = main_ ? read_moment() : std::nullopt;
  if (!moment || !table_.good()) return;
  const std::string_view cell = table_.bytes(main_->index);
  if (moment->kind == Moment::Kind::Order) {
    if (strict_) row.order = moment->clock;
    return doubt(kUndatedNumbers, cell);
  }
  (moment->kind == Moment::Kind::Day ? saw_day_ : saw_time_of_day_) = true;
  const TimeDoubt found = apply_rules(*moment, row);
  if (found == TimeDoubt::UnixAmongOffsets) return table_.reject(kUnixAmongOffsets, cell);
  if (found != TimeDoubt::None) {
    const std::string whole =
        clock_ ? fmt::format("{} {}", cell, table_.bytes(*clock_)) : std::string(cell);
    table_.row().refuse("{} {}", quote(whole), explain(found));
  }
  saw_clock_ = saw_clock_ || row.local_time;
}

void VisitTimes::doubt(std::string_view what, std::string_view cell) {
  if (!table_.good()) return;
  Tally& tally = doubts_[what];
  if (tally.rows++ == 0) tally.first = fmt::format("{} on line {}", quote(cell), table_.line());
}

void VisitTimes::finish() {
  for (const auto& [what, tally] : doubts_) {
    table_.warn("{}. Rows: {}, first {}.", what, tally.rows, tally.first);
  }
  if (saw_day_ && !saw_time_of_day_)
    table_.note("The dates have no time of day, so a window finds each at midnight.");
  if (saw_time_of_day_ && !saw_clock_) {
    table_.note(
        "The times are in UTC. To ask for days and hours, load with `time_zone`, such as "
        "America/New_York.");
  }
}

}  // namespace kith::input
