// What the readers hand on.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "kith/loader.h"

namespace kith::input {

// A row's views last until its sink returns. Text is valid UTF-8, trimmed and not yet folded. Ids
// and keywords are never empty, and numbers are finite and in range.

/// Loops and repeats are handed on as they come.
struct ArcRow {
  std::string_view from;
  std::string_view to;
  /// One for each topic.
  std::span<const double> influence;
};

/// The point, name and category come from the row itself, or from the table of venues.
struct CheckinRow : CheckinInput {
  std::string_view user;
  /// As is_shared_by_nobody() has it.
  bool nowhere = false;
  /// In place of the times: a number on no known calendar, which only tells earlier from later.
  std::optional<int64_t> order;
};

/// A list in a cell comes as a row for each keyword. A user with no keyword comes with an empty
/// one.
struct KeywordRow {
  std::string_view user;
  std::string_view keyword;
};

struct UserRow {
  std::string_view user;
  /// One for each attribute, perhaps empty.
  std::span<const std::string_view> values;
};

struct BadRow {
  std::string_view path;
  uint64_t line = 0;
  std::string_view reason;
  /// The row as the file has it, without its line end.
  std::string_view text;
};

template <class Row>
using Sink = std::function<void(const Row&)>;

}  // namespace kith::input
