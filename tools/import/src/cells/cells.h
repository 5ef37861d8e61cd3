// What a cell's text means: a number, a label, an id, a list, a time or a geometry.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "kith/inputs.h"
#include "kith/query.h"

namespace kith::input {

inline bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }

inline bool drop_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

inline std::string_view take_while(std::string_view& text, bool (*test)(char)) {
  const std::string_view taken(text.begin(), std::ranges::find_if_not(text, test));
  text.remove_prefix(taken.size());
  return taken;
}

inline bool is_plain_integer(std::string_view id) {
  return std::ranges::all_of(id, is_ascii_digit);
}
/// A finite number as C writes it, and nothing else.
std::optional<double> plain_number(std::string_view text);
/// A finite number in any spelling below. Where there are two readings, it is the smaller.
std::optional<double> any_number(std::string_view text);
inline bool is_number(std::string_view cell) { return any_number(cell).has_value(); }
/// Whether this is what R, pandas, a database or a spreadsheet writes for no value.
bool is_missing_mark(std::string_view cell);
inline bool has_no_value(std::string_view cell) { return cell.empty() || is_missing_mark(cell); }

/// Reads one file's numbers, with a decimal point or comma and perhaps marks between thousands.
/// "1,234" and "1.234" have two readings, and the sample's other numbers decide between them.
class NumberReader {
 public:
  enum class Size {
    Small,  ///< Under 1,000, as degrees and probabilities are: a mark can only be a decimal one.
    Any,
  };
  enum class Result { Number, NotANumber, Ambiguous };

  NumberReader(std::optional<char> decimal_mark, char delimiter);

  /// Takes what evidence the cell has of the decimal mark.
  void learn(std::string_view cell, Size size);
  Result read(std::string_view cell, Size size, double& value) const;
  bool uses_decimal_comma() const { return saw_comma_ && !saw_point_; }

 private:
  /// The decimal mark in a number with two readings, if that is certain enough.
  std::optional<char> decimal_mark() const;

  std::optional<char> given_;
  char delimiter_;
  bool saw_point_ = false;
  bool saw_comma_ = false;
  bool saw_no_mark_ = false;
};

bool is_ascii(std::string_view text);
/// Unicode's NFC, in which a letter and its accent are one. It may lie in `storage`.
std::string_view composed(std::string_view text, std::string& storage);
/// The same, with plain spaces for no-break ones: for keywords, venues and categories.
std::string_view plain_label(std::string_view text, std::string& storage);

/// Gets an item, which lasts until it returns.
using ItemSink = std::function<void(std::string_view)>;
using FieldSink = std::function<void(std::string_view key, std::string_view value)>;

/// Whether a program wrote this list: ['a', 'b'], ['a' 'b'], c("a", "b"), {a,b}, [1 2] and so on.
bool is_written_list(std::string_view cell);

/// Hands on the items of such a list, or of plain text divided by `;`, `|`, commas or line breaks,
/// and by spaces too if `spaces_divide`. Returns false, perhaps after some items, for a list that
/// is cut short or holds more than plain items.
bool for_each_item(std::string_view cell, bool spaces_divide, const ItemSink& sink);

/// Adds an item to a list that begins with [, in quotes that for_each_item() takes off again.
void add_written_item(std::string& list, std::string_view item);

/// Hands on the keys and values of {'weight': 0.8, 'since': 'May'}, as views into `cell` without
/// their quotes. Returns false if it is anything else.
bool for_each_field(std::string_view cell, const FieldSink& sink);

/// Such as 2:5, which is how R writes a list of consecutive numbers.
bool is_number_range(std::string_view item);

/// Whether the cell shows a program's notation, and so is hardly meant as the text that it is.
bool shows_notation(std::string_view cell);

inline constexpr int kSecondsPerDay = 86'400;

/// A time as a cell has it.
struct Moment {
  enum class Kind {
    Time,
    Day,    ///< A date alone.
    Order,  ///< A number on no known calendar, which only tells earlier from later.
  };

  /// Seconds since 1970 on the clock that is written.
  int64_t clock = 0;
  /// That clock's seconds east of UTC, if the cell tells.
  std::optional<int> offset;
  Kind kind = Kind::Time;
  bool is_unix = false;
  /// The offset is that of a zone, and so tells the local clock even if it is 0.
  bool has_zone = false;
};

/// Whether seconds since 1970 lie in the years 0 to 9999.
inline bool is_on_calendar(double seconds) {
  return seconds >= -62'167'219'200 && seconds < 253'402'300'800;
}

/// Whether `text` spells a date, in any order of day and month. A bare number does not.
bool is_date(std::string_view text);
/// From 18:30, 6:30 PM or a spreadsheet's fraction of a day. Its clock counts from midnight.
std::optional<Moment> time_of_day(std::string_view text);

/// Whether Inputs::time_format may be this.
bool is_time_format(std::string_view format);

/// Reads one column's times, in the one way that its first cells settle.
class TimeReader {
 public:
  enum class Result {
    Time,
    NotATime,
    /// The order of day, month and year is not settled, and matters here.
    Ambiguous,
    /// A Unix time that is not in the column's unit.
    OtherUnit,
  };

  /// `sample` shows the unit of bare numbers, and perhaps the order of a date's parts. A `format`
  /// is as Inputs::time_format, and comes first.
  TimeReader(std::span<const std::string_view> sample, std::optional<DateOrder> order,
             std::string_view format = "");

  Result read(std::string_view text, Moment& moment) const;
  Result read_number(double number, Moment& moment) const;
  /// For the report, such as "Unix milliseconds".
  std::string describe() const;

  /// What bare numbers count.
  struct Unit {
    /// As a format.
    std::string_view name;
    std::string_view in_words;
    double seconds = 1;
    /// The number that stands for 1970.
    double epoch = 0;
  };

 private:
  void settle_unit(std::span<const std::string_view> sample);

  /// Of strptime, or empty.
  std::string format_;
  /// Null if the numbers are on no known calendar, or are dates such as 20240131.
  const Unit* unit_ = nullptr;
  bool is_unit_given_ = false;
  bool has_numbers_ = false;
  bool has_dates_in_digits_ = false;
  /// Those that read the most of the sample.
  std::vector<DateOrder> orders_;
};

/// Those of `choices` for which `count` is highest, in their order.
template <class Choice, class Count>
std::vector<Choice> best_of(std::vector<Choice> choices, Count count) {
  const auto most = count(std::ranges::max(choices, {}, count));
  std::erase_if(choices, [&](const Choice& choice) { return count(choice) < most; });
  return choices;
}

/// Replaces `points` by those of a POINT, LINESTRING or MULTILINESTRING, without heights and
/// measures. It takes well-known text, or the hexadecimal that PostGIS writes in its place. A
/// line's parts are joined end to end, however they are ordered and drawn. Returns false for
/// anything else.
bool parse_wkt(std::string_view text, std::vector<Point>& points);
/// The same for well-known binary.
bool parse_wkb(std::string_view bytes, std::vector<Point>& points);

/// Such as 1.23457E+17, which is how a spreadsheet saves a number of twelve digits or more.
bool is_rounded_id(std::string_view id);

/// Such as 1e+05, which is how R writes a round id where that is shorter.
bool is_shortened_id(std::string_view id);

/// Gives an id the spelling that it first had, whether its accents are letters of their own or not.
class FirstSpellings {
 public:
  /// Valid until the next call.
  std::string_view of(std::string_view id);
  size_t memory_bytes() const { return composed_.memory_bytes() + first_.memory_bytes(); }

 private:
  // Both number the same ids alike.
  Interner composed_;
  Interner first_;
  std::string storage_;
};

/// How one column spells its ids.
struct IdSpelling {
  void see(std::string_view id);

  bool has_text = false;
  // The first of each kind, or empty: 72, 1072, 72.0 or 7.2e1, and 1,072.
  std::string small;
  std::string large;
  std::string decimal;
  std::string grouped;
};

/// Compares the columns that hold users. pandas writes the id 1072 as 1072.0 in a column that has
/// gaps, and spreadsheets write 1,072. Ids are text, so one user would silently become two.
class IdComparison {
 public:
  /// Throws BadInput once one column has plain integers throughout, and another reformatted ones.
  void add(const IdSpelling& column, const std::string& file);

 private:
  // For each kind of column, the first example in words, or empty.
  std::string plain_;
  std::string plain_long_;
  std::string decimal_;
  std::string grouped_;
};

}  // namespace kith::input
