// Turns the user's files into the engine's typed rows.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/import/src/readers/readers.h"
#include "tools/import/src/roads/road_files.h"
#include "tools/import/src/schemas.h"

namespace kith::input {

/// Each file is opened when it is first needed and read once, so pipes work. The calls may come in
/// any order, from one thread. A table with no paths has no rows.
class InputFiles {
 public:
  /// `inputs` and `workers` must outlive this. Throws NotFound at once for a file that is missing.
  InputFiles(const Inputs& inputs, const Workers& workers, BadRowSink keep_bad_row = {},
             Opener opener = {});

  /// Whether check-ins and roads are in longitude and latitude. Where they could be either, it is
  /// `in_doubt`, and without that it throws BadInput. The first call decides.
  bool on_globe(std::optional<bool> in_doubt = {});
  /// As the header spells them; no two are the same when folded.
  const std::vector<std::string>& topics();

  /// Bends are nodes, and lengths are in metres or planar units.
  RoadNetwork read_roads() { return roads_.read(on_globe()); }
  /// Reads every other table, by the four functions below.
  void read_rows(RowSink& sink, bool strict_times);
  void read_friends(RowSink& sink);
  /// Joins them to the venues. A time that cannot be read or is ambiguous is absent, with a
  /// warning; with `strict_times` it makes its row bad or stops the load.
  void read_checkins(RowSink& sink, bool strict_times);
  void read_keywords(RowSink& sink);
  void read_users(RowSink& sink);

  /// One for each file read so far.
  const std::vector<FileReport>& reports() const { return context_.reports; }
  /// Sentences about readings that may well not be what the user meant.
  const std::vector<std::string>& warnings() const { return context_.warnings; }

 private:
  bool find_on_globe(std::optional<bool> in_doubt);

  Context context_;
  Parts friends_{context_, schema_of(TableKind::Friends)};
  Parts checkins_{context_, schema_of(TableKind::Checkins)};
  Parts keywords_{context_, schema_of(TableKind::Keywords)};
  Parts users_{context_, schema_of(TableKind::Users)};
  Parts venues_{context_, schema_of(TableKind::Venues)};
  RoadFiles roads_{context_};
  std::vector<NamedColumn> topic_columns_;
  std::optional<std::vector<std::string>> topics_;
  std::optional<bool> on_globe_;
};

}  // namespace kith::input
