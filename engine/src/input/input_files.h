// Turns the user's files into rows. This is all that the rest of the load needs of input/.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/build/network.h"
#include "engine/src/build/workers.h"
#include "engine/src/input/byte_source.h"
#include "kith/inputs.h"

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

struct CheckinRow {
  std::string_view user;
  Point point;
  uint32_t count = 1;
  /// Seconds since 1970.
  std::optional<int64_t> time;
  std::string_view venue;
  std::string_view category;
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

/// Which optional columns the check-ins have.
struct CheckinColumns {
  bool time = false;
  bool venue = false;
  bool category = false;
};

/// Each file is opened when it is first needed and read once, so pipes work. The calls may come in
/// any order, from one thread. A table with no paths has no rows.
class InputFiles {
 public:
  /// `inputs` and `workers` must outlive this. Throws NotFound at once for a file that is missing.
  InputFiles(const Inputs& inputs, const Workers& workers, Sink<BadRow> keep_bad_row = {},
             Opener opener = {});
  ~InputFiles();

  /// As the header spells them; no two are the same when folded.
  const std::vector<std::string>& topics();
  void read_friends(const Sink<ArcRow>& sink);

  /// Whether check-ins and roads are in longitude and latitude.
  bool on_globe();
  CheckinColumns checkin_columns();
  /// Without `times`, times are left unset, and so cannot make a row bad.
  void read_checkins(bool times, const Sink<CheckinRow>& sink);

  void read_keywords(const Sink<KeywordRow>& sink);

  const std::vector<std::string>& attributes();
  void read_users(const Sink<UserRow>& sink);

  /// Bends are nodes, and lengths are in metres or planar units. Parallel roads, loops and nodes
  /// without a road are still there.
  RoadNetwork read_roads();

  /// One for each file read so far.
  const std::vector<FileReport>& reports() const;
  /// Sentences about readings that may well not be what the user meant.
  const std::vector<std::string>& warnings() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith::input
