#pragma once

#include <filesystem>
#include <map>
#include <stop_token>
#include <string>
#include <vector>

#include "kith/database.h"
#include "kith/frame.h"

namespace kith {

enum class Compression { None, Gzip, Zstd };

struct ExportOptions {
  /// Also writes friendships.csv, with each friendship's truss number, its distance, or both.
  bool truss = false;
  bool distance = false;
  /// Replaces the files of an earlier export, however they were compressed.
  bool overwrite = false;
  std::stop_token stop;
  /// With compression, the files' names end in .csv.gz or .csv.zst.
  Compression compress = Compression::None;
};

struct ExportReport {
  std::vector<std::filesystem::path> files;
  /// The arguments of `kith load DB` that give a database with the same answers.
  std::vector<std::string> load_arguments;
  std::vector<std::string> warnings;
};

/// Writes the database as CSV files in the clean layout of docs/loading.md, and its rules as
/// kith-rules.txt. If it fails or is stopped, it leaves none of them half written.
KITH_API ExportReport export_csv(const Database& database, const std::filesystem::path& folder,
                                 const ExportOptions& options = {});
/// The same tables in memory, under the names that a load has for them, such as "road_nodes".
KITH_API std::map<std::string, ArrowTable> export_arrow(const Database& database,
                                                        const ExportOptions& options = {});

}  // namespace kith
