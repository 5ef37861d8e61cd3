// pandas writes the id 1072 as 1072.0 in a column that has gaps, and spreadsheets write 1,072. Ids
// are text, so one user would silently become two.
#pragma once

#include <string>
#include <string_view>

#include "engine/src/common/interner.h"

namespace kith::input {

bool is_plain_integer(std::string_view id);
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
class IdSpelling {
 public:
  void see(std::string_view id) {
    if (!has_text_) see_number(id);
  }

 private:
  friend class IdComparison;

  void see_number(std::string_view id);

  bool has_text_ = false;
  // The first of each kind, or empty: 72, 1072, 72.0 or 7.2e1, and 1,072.
  std::string short_;
  std::string long_;
  std::string decimal_;
  std::string grouped_;
};

/// Compares the columns that hold users.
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
