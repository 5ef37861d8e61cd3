#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "storage/src/layout/model/text.h"
#include "storage/src/layout/visits/timed_visit.h"
#include "tools/import/src/readers/readers.h"

namespace kith::input {
namespace {

constexpr Flaw kNotATime{
    "not a time",
    "Spell the times out with `time_format`, as in %d/%m/%Y %H:%M. There %Z passes over a zone's "
    "abbreviation, such as CET, which tells no offset. `column=TABLE.time=` leaves them out"};
constexpr Flaw kNotAnOffset{"not an offset from UTC",
                            "Write it as -04:00 or as America/New_York, or leave it out with "
                            "`column=TABLE.offset=`"};
constexpr Flaw kUnixAmongOffsets{"a Unix time with no offset, among times that have one",
                                 "Give each its offset, or name their zone with `time_zone`"};
constexpr Flaw kClocksApart{"a local time that is a day or more from the time"};

bool is_whole_time(std::string_view cell) {
  return is_date(cell) ? !time_of_day(cell) : any_number(cell).value_or(0) >= 25'569;
}

bool is_recent_unix_time(std::string_view cell) {
  double seconds = any_number(cell).value_or(0);
  while (seconds >= 1e11 && seconds < 1e19) seconds /= 1000;
  return seconds >= 8e8 && seconds < 2.2e9;
}

/// One of two columns may lack the seconds, which then are no part of the offset.
int64_t offset_between(int64_t clock, int64_t instant) {
  constexpr int64_t kQuarterHour = 900;
  const int64_t offset = clock - instant;
  const int64_t nearest = std::llround(static_cast<double>(offset) / kQuarterHour) * kQuarterHour;
  return std::abs(offset - nearest) < 60 ? nearest : offset;
}

/// Nothing for a zone's name, or for an offset whose spelling tells its unit, as -0500 does.
std::optional<double> bare_offset(std::string_view cell) {
  return cell.size() == 5 && cell[1] == '0' && cell[0] < '0' && is_plain_integer(cell.substr(1))
             ? std::nullopt
             : any_number(cell);
}

/// Seconds east of UTC, if some place could have that offset.
std::optional<int> offset_in(OffsetUnit unit, double number) {
  constexpr std::array kSeconds = {3600, 60, 1, 60, -60};
  if (unit == OffsetUnit::HoursAndMinutes) {
    if (std::abs(std::fmod(number, 100)) >= 60 || std::abs(number) < 100) return std::nullopt;
    number -= 40 * std::trunc(number / 100);
  }
  number *= kSeconds.at(static_cast<size_t>(unit));
  if (std::abs(number) > 14 * 3600 || std::fmod(number, 900) != 0) return std::nullopt;
  return static_cast<int>(number);
}

bool name_holds(const Shape& shape, size_t column, std::string_view word) {
  return fold(shape.name_of(column)).find(word) != std::string::npos;
}

}  // namespace

VisitTimes::VisitTimes(Table& table, TimeRules& rules)
    : table_(table), rules_(rules), offset_(table.shape().column(Role::Offset)) {
  const Shape& shape = table.shape();
  const auto date = shape.column(Role::Date);
  const auto time = shape.column(Role::Time);
  if (date && time && !shape.sample.mostly(*time, is_whole_time)) {
    main_ = column_at(*date);
    clock_ = time;
    table.set_type(*time, "time of day");
  } else if (date || time) {
    main_ = column_at(time ? *time : *date);
  }
  if (main_) {
    if (name_holds(shape, time.value_or(main_->index), "utc")) named_ = Clock::Utc;
    if (name_holds(shape, time.value_or(main_->index), "local")) named_ = Clock::Local;
  }
  if (offset_) settle_offset_units(*offset_);
  look_at_spare_columns();
}

VisitTimes::Column VisitTimes::column_at(size_t index) {
  const Inputs& inputs = table_.inputs();
  Column column{index,
                {table_.shape().sample.column(index), inputs.date_order, inputs.time_format}};
  table_.set_type(index, column.reader.describe());
  return column;
}

void VisitTimes::settle_offset_units(size_t column) {
  using enum OffsetUnit;
  const Shape& shape = table_.shape();
  const bool is_foursquare =
      shape.format == Format::Foursquare || std::ranges::count(shape.names, "venueCategoryId") > 0;
  if (const auto given = table_.inputs().offset_unit) {
    offset_units_ = {*given};
  } else if (shape.type_of(column) == CellType::Duration) {
    offset_units_ = {Seconds};
  } else if (is_foursquare || name_holds(shape, column, "minutes")) {
    offset_units_ = {Minutes};
  } else if (name_key(shape.name_of(column)) == "timezoneoffset") {
    offset_units_ = {Hours, Minutes, Seconds, HoursAndMinutes, JavaScript};
  } else {
    offset_units_ = {Hours, Minutes, Seconds, HoursAndMinutes};
  }
  offset_units_ = best_of(offset_units_, [&](OffsetUnit unit) {
    return std::ranges::count_if(shape.sample.column(column), [&](std::string_view cell) {
      const double number = bare_offset(cell).value_or(0);
      return number != 0 && offset_in(unit, number);
    });
  });
  constexpr std::array kUnitNames = {"hours", "minutes", "seconds", "HHMM", "minutes behind UTC"};
  if (offset_units_.size() == 1)
    table_.set_type(column, kUnitNames.at(static_cast<size_t>(offset_units_[0])));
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
    const bool holds_dates = shape.sample.mostly(column, is_date);
    // Without times either friend may have come first, so actions must not lose even Unix times to
    // their name. Check-ins that lose them say so at the first window.
    if (!main_ && !is_mapped &&
        (holds_dates ||
         (shape.has(Role::Item) && shape.sample.mostly(column, is_recent_unix_time)))) {
      table_.file().refuse(
          "{} {}, but its name does not say that they are the rows' own. If they "
          "are, use `column=TABLE.time={}`, and if not, `column=TABLE.time=`",
          quote(name), holds_dates ? "holds dates" : "seems to hold Unix times", column + 1);
    }
    if (holds_dates && main_ && !local_ && named_ != Clock::Local &&
        name_holds(shape, column, "local") && name_holds(shape, column, "time")) {
      local_ = column_at(column);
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

std::optional<Moment> VisitTimes::read_column(const Column& column) {
  const FrameCell cell = table_.typed(column.index);
  std::optional<Moment> moment = cell.moment();
  if (moment || table_.lacks(column.index) || !table_.good()) return moment;
  const std::optional<double> number = cell.number();
  // A double loses only fractions of a second.
  if (cell.has_lost_digits() && table_.shape().types[column.index].of_values().width < 8) {
    table_.row().refuse("the time {} is a float32, which has lost digits. Read it as an integer",
                        quote(table_.bytes(column.index)));
  }
  switch (number ? column.reader.read_number(*number, moment.emplace())
                 : column.reader.read(table_.bytes(column.index), moment.emplace())) {
    case TimeReader::Result::Time:
      return moment;
    case TimeReader::Result::Ambiguous:
      table_.row().refuse(
          "the order of day, month and year in {} is not known. Say which comes first with "
          "`date_order`: day-first, month-first or year-first",
          quote(table_.bytes(column.index)));
    case TimeReader::Result::OtherUnit:
      table_.row().refuse(
          "{} is not in the unit of the first rows, as happens with seconds beside milliseconds. "
          "Give all one unit, or name it, as in `time_format=unix-ms`",
          quote(table_.bytes(column.index)));
    case TimeReader::Result::NotATime:
      table_.reject(kNotATime, column.index);
  }
  return std::nullopt;
}

std::optional<Moment> VisitTimes::read_moment() {
  const std::optional<Moment> moment = read_column(*main_);
  if (!moment || !clock_ || table_.lacks(*clock_)) return moment;
  const auto since_midnight = time_of_day(table_.bytes(*clock_));
  if (!since_midnight || moment->kind == Moment::Kind::Order) {
    table_.reject(kNotATime, written());
    return std::nullopt;
  }
  const absl::CivilSecond epoch;
  const absl::CivilSecond civil =
      absl::CivilSecond(absl::CivilDay(epoch + moment->clock)) + since_midnight->clock;
  Moment joined{civil - epoch, since_midnight->offset ? since_midnight->offset : moment->offset};
  if (moment->has_zone && !since_midnight->offset) {
    // The clocks may have changed since midnight.
    const absl::TimeZone& zone = *table_.shape().types[main_->index].of_values().zone;
    joined.offset = static_cast<int>(joined.clock - absl::ToUnixSeconds(zone.At(civil).pre));
    joined.has_zone = true;
  }
  return joined;
}

std::string VisitTimes::written() const {
  const std::string_view main = table_.bytes(main_->index);
  return clock_ ? fmt::format("{} {}", main, table_.bytes(*clock_)) : std::string(main);
}

TimeRules::Zone VisitTimes::zone_in(std::string_view cell) const {
  const std::optional<double> number = bare_offset(cell);
  if (!number) {
    TimeRules::Zone zone = find_time_zone(cell);
    if (zone || cell[0] < 'A') return zone;
    table_.row().refuse(
        "{} is no zone of this machine's tz database. Use a name such as America/New_York, or "
        "leave "
        "the column out with `column=TABLE.offset=`. Old names may need the package tzdata-legacy",
        quote(cell));
  }
  std::optional<int> found = *number == 0 ? std::optional(0) : std::nullopt;
  for (const OffsetUnit unit : offset_units_) {
    const std::optional<int> offset = offset_in(unit, *number);
    if (offset && found && offset != found) {
      table_.row().refuse(
          "the unit or the sign of the offset {} is not known. Say which with `offset_unit`: min "
          "for "
          "minutes ahead of UTC, javascript for minutes behind it, hhmm, h or s",
          quote(cell));
    }
    if (offset) found = offset;
  }
  return found ? std::optional(absl::FixedTimeZone(*found)) : std::nullopt;
}

TimeRules::Zone VisitTimes::own_zone() {
  const std::string_view cell = offset_ ? table_.bytes(*offset_) : "";
  if (has_no_value(cell)) return std::nullopt;
  auto known = zones_in_cells_.find(cell);
  // There are fewer real zones than this, so a column of anything else stays cheap.
  constexpr size_t kMostZones = 1000;
  if (known == zones_in_cells_.end() && zones_in_cells_.size() < kMostZones &&
      cell.size() <= kMaxNameBytes) {
    known = zones_in_cells_.emplace(cell, zone_in(cell)).first;
  }
  if (known != zones_in_cells_.end() && known->second) return known->second;
  table_.reject(kNotAnOffset, cell);
  return std::nullopt;
}

TimeDoubt VisitTimes::apply_rules(const Moment& moment, CheckinRow& row) {
  const Timestamp time(moment.clock, moment.offset);
  if (const std::optional<Moment> local = local_ ? read_column(*local_) : std::nullopt) {
    row.time = time.seconds();
    row.local_time = time.seconds() + offset_between(local->clock, time.seconds());
    if (std::abs(*row.local_time - *row.time) >= TimedVisit::kOffsetLimit)
      table_.reject(kClocksApart, local_->index);
    return table_.good() ? rules_.complete({}, row) : TimeDoubt::None;
  }
  TimeRules::Zone zone = own_zone();
  if (!table_.good()) return TimeDoubt::None;
  if (moment.is_unix) {
    (named_ == Clock::Local ? row.local_time : row.time) = moment.clock;
    return rules_.complete(zone, row);
  }
  if (moment.has_zone && moment.offset == 0 && !zone && !rules_.zone) zone = absl::UTCTimeZone();
  // A date alone is a day of the place's own calendar.
  return rules_.read(time, moment.kind == Moment::Kind::Day ? Clock::Local : named_, zone, row);
}

void VisitTimes::read(CheckinRow& row) {
  const std::optional<Moment> moment = main_ ? read_moment() : std::nullopt;
  if (!moment || !table_.good()) return;
  saw_kinds_.set(static_cast<size_t>(moment->kind));
  if (moment->kind == Moment::Kind::Order) {
    row.order = moment->clock;
    return;
  }
  const TimeDoubt found = apply_rules(*moment, row);
  if (found == TimeDoubt::UnixAmongOffsets) return table_.reject(kUnixAmongOffsets, main_->index);
  if (found != TimeDoubt::None) table_.row().refuse("{} {}", quote(written()), explain(found));
  saw_clock_ = saw_clock_ || row.local_time;
}

void VisitTimes::hand_on(const CheckinRow& row, RowSink& sink) {
  if (!rules_.has_unix_times || are_unix_times_sound_) return sink.add_checkin(row);
  rules_.has_unix_times = false;
  held_.emplace_back(row, table_.line(), std::string(table_.whole_row()), written());
  // More of them than may be bad would fail the load whichever way an offset is met.
  constexpr uint64_t kMostHeld = 100'000;
  const uint64_t allowed = table_.inputs().max_bad_rows.value_or(table_.rows() / 100);
  if (held_.size() > std::clamp<uint64_t>(allowed, Sample::kRows, kMostHeld)) release(sink);
}

VisitTimes::HeldRow::HeldRow(const CheckinRow& read, uint64_t number, std::string text,
                             std::string time)
    : row(read), line(number), whole(std::move(text)), cell(std::move(time)) {
  for (size_t i = 0; auto* view : {&row.user, &row.venue, &row.venue_name, &row.category})
    *view = texts.at(i++) = *view;
}

void VisitTimes::release(RowSink& sink) {
  for (const HeldRow& held : held_) {
    if (rules_.has_offsets) {
      table_.reject_earlier(kUnixAmongOffsets, held.line, held.whole, held.cell);
    } else {
      sink.add_checkin(held.row);
      are_unix_times_sound_ = rules_.has_unix_times = true;
    }
  }
  held_.clear();
}

void VisitTimes::finish(RowSink& sink) {
  using enum Moment::Kind;
  release(sink);
  const auto saw = [&](Moment::Kind kind) { return saw_kinds_[static_cast<size_t>(kind)]; };
  if (saw(Order)) {
    table_.warn(
        "The times are numbers on no known calendar, so they are not kept: no window can be asked "
        "for, and learning cannot tell who came first. `time_format` names their unit.");
  }
  if (saw(Day) && !saw(Time))
    table_.note("The dates have no time of day, so a window finds each at midnight.");
  if (saw(Time) && !saw_clock_) {
    table_.note(
        "The times are in UTC. To ask for days and hours, load with `time_zone`, such as "
        "America/New_York.");
  }
}

}  // namespace kith::input
