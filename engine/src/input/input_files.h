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

#include "engine/src/common/time_rules.h"
#include "engine/src/input/bytes/byte_source.h"
#include "engine/src/input/rows.h"
#include "kith/inputs.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/model/road_network.h"

namespace kith::input {

/// A name of the tz database or an offset, or none for "". Throws InvalidArgument if it is unknown.
TimeRules::Zone time_zone_called(std::string_view name);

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

  /// Whether check-ins and roads are in longitude and latitude. Where they could be either, it is
  /// `in_doubt`, and without that it throws BadInput. The first call decides.
  bool on_globe(std::optional<bool> in_doubt = {});
  /// Joins them to the venues. A time that cannot be read or is ambiguous is absent, with a
  /// warning; with `strict_times` it makes its row bad or stops the load.
  void read_checkins(TimeRules& rules, bool strict_times, const Sink<CheckinRow>& sink);

  void read_keywords(const Sink<KeywordRow>& sink);

  const std::vector<std::string>& attributes();
  void read_users(const Sink<UserRow>& sink);

  /// Bends are nodes, and lengths are in metres or planar units. Parallel roads, loops and nodes
  /// without a road are still there.
  RoadNetwork read_roads();

  /// What it holds of the file that is being read.
  size_t buffer_bytes() const;
  /// What it holds of earlier rows, other than the roads: venues, and ids with accents.
  size_t gathered_bytes() const;
  /// `grown` is called whenever more of a table has been fetched, and may throw.
  void call_on_growth(std::function<void()> grown);
  /// One for each file read so far.
  const std::vector<FileReport>& reports() const;
  /// Sentences about readings that may well not be what the user meant.
  const std::vector<std::string>& warnings() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith::input
