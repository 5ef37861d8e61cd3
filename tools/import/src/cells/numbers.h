#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace kith::input {

/// A finite number as C writes it, and nothing else.
std::optional<double> plain_number(std::string_view text);
/// The whole of `text` as an integer of this type.
template <class Integer>
std::optional<Integer> plain_integer(std::string_view text, int base = 10) {
  Integer value = 0;
  const char* end = text.data() + text.size();
  const auto [last, failure] = std::from_chars(text.data(), end, value, base);
  return failure == std::errc() && last == end ? std::optional(value) : std::nullopt;
}
/// A finite number in any spelling below. Where there are two readings, it is the smaller.
std::optional<double> any_number(std::string_view text);
/// Whether this is what R, pandas, a database or a spreadsheet writes for no value.
bool is_missing_mark(std::string_view cell);
inline bool has_no_value(std::string_view cell) { return cell.empty() || is_missing_mark(cell); }

/// Reads one file's numbers, with a decimal point or comma and perhaps marks between thousands.
/// "1,234" and "1.234" have two readings, and the file's other numbers decide between them.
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
  Result read(std::string_view cell, Size size, double& value);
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

}  // namespace kith::input
