// Turns the user's files into the engine's typed rows.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/src/common/csv_writer.h"
#include "kith/inputs.h"
#include "tools/import/src/readers/readers.h"
#include "tools/import/src/roads/roads.h"

namespace kith::input {

/// Gives the tables that have no paths their files in Inputs::folder, if that is set.
void find_tables_in_folder(Inputs& inputs, bool with_map = true);
/// With no roads a load measures straight lines, which nobody means who has a map in the folder.
void refuse_unread_map(const Inputs& inputs);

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
  /// The metres in one unit of the frames' CRS, if they have a planar one. on_globe() comes first.
  std::optional<double> crs_unit() const {
    return context_.crs ? context_.crs->metres : std::nullopt;
  }

  /// Whether the check-ins or the venues have columns for points.
  bool has_points() { return table_with_points() != nullptr; }

  /// Bends are nodes, and lengths are in metres or planar units.
  RoadNetwork read_roads() { return read_map(context_, roads_, nodes_, on_globe()); }
  /// Reads every other table.
  void read_rows(RowSink& sink);

  /// One for each file read so far.
  const std::vector<FileReport>& reports() const { return context_.reports; }
  const std::vector<std::string>& warnings() const { return context_.warnings; }

 private:
  const Table* table_with_points();
  bool find_on_globe(std::optional<bool> in_doubt);
  /// `has_degrees` says that another table, or the caller, does.
  bool follow_crs(const Crs& crs, bool has_degrees) const;

  Context context_;
  Parts friends_{context_, TableKind::Friends};
  Parts checkins_{context_, TableKind::Checkins};
  Parts keywords_{context_, TableKind::Keywords};
  Parts users_{context_, TableKind::Users};
  Parts venues_{context_, TableKind::Venues};
  Parts actions_{context_, TableKind::Actions};
  Parts items_{context_, TableKind::Items};
  Parts roads_{context_, TableKind::Roads};
  Parts nodes_{context_, TableKind::RoadNodes};
  std::optional<bool> on_globe_;
};

/// Keeps every bad row as `file,line,reason,row`. The file is made when the first one comes.
class BadRowFile {
 public:
  /// Throws InvalidArgument if the file would overwrite one of `inputs`.
  BadRowFile(const LoadOptions& options, const Inputs& inputs);

  void add(const BadRow& row);
  /// Returns the file's path, or an empty one if there is no file.
  std::filesystem::path finish();
  void discard() noexcept;
  /// If no row was bad, removes the file that an earlier load left, which would now mislead.
  void remove_stale() noexcept;

 private:
  /// If it is empty, the rows are not kept.
  std::filesystem::path path_;
  storage::FileSystem& files_;
  std::optional<CsvWriter> csv_;
};

}  // namespace kith::input
