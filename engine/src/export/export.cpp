#include "kith/export.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <system_error>

#include "engine/src/common/csv_writer.h"
#include "engine/src/common/rules.h"
#include "engine/src/export/arrow_writer.h"
#include "engine/src/export/export_tables.h"

namespace kith {
namespace {

namespace fs = std::filesystem;

struct ExportFile {
  const char* table;
  const char* name;
  void (ExportTables::*write)(RowWriter&);
  bool wanted = true;
};

/// In the order in which they must be written.
std::vector<ExportFile> files_of(const Info& info, const ExportTables& tables,
                                 const ExportOptions& options) {
  return {
      {"friends", "friends.csv", &ExportTables::friends},
      {"checkins", "checkins.csv", &ExportTables::checkins},
      {"venues", "venues.csv", &ExportTables::venues, tables.has_venues()},
      {"actions", "actions.csv", &ExportTables::actions, info.actions > 0},
      {"items", "items.csv", &ExportTables::items, info.items > 0},
      {"mixtures", "mixtures.csv", &ExportTables::mixtures, info.learning.has_value()},
      {"keywords", "keywords.csv", &ExportTables::keywords},
      {"road_nodes", "nodes.csv", &ExportTables::nodes, info.roads > 0},
      {"roads", "roads.csv", &ExportTables::roads, info.roads > 0},
      {"users", "users.csv", &ExportTables::users, !info.attributes.empty()},
      {"friendships", "friendships.csv", &ExportTables::friendships,
       options.truss || options.distance},
  };
}

/// The endings of a file's name, in the order of Compression.
constexpr auto kEndings = std::to_array<const char*>({"", ".gz", ".zst"});

fs::path path_of(const fs::path& folder, const char* name, Compression compression) {
  return (folder / name) += kEndings.at(static_cast<size_t>(compression));
}

fs::path unfinished(fs::path path) { return path += ".part"; }

/// Creates the folder, and returns the files of an earlier export that it holds.
std::vector<fs::path> prepare_folder(const fs::path& folder, std::span<const ExportFile> files) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) {
    throw Error(ErrorKind::Io,
                fmt::format("cannot create the folder {}: {}", folder.string(), error.message()));
  }
  std::vector<fs::path> earlier;
  if (fs::exists(folder / kRulesFile, error)) earlier.push_back(folder / kRulesFile);
  for (const ExportFile& file : files) {
    for (const char* ending : kEndings) {
      const fs::path path = (folder / file.name) += ending;
      if (fs::exists(path, error)) earlier.push_back(path);
    }
  }
  return earlier;
}

/// Returns the paths of the wanted files. None gets its name until all of them are whole.
std::vector<fs::path> write_files(ExportTables& tables, const fs::path& folder,
                                  std::span<const ExportFile> files, Compression compression,
                                  std::string_view rules) {
  storage::FileSystem& file_system = storage::FileSystem::real();
  std::vector<fs::path> paths;
  try {
    for (const ExportFile& file : files) {
      if (!file.wanted) continue;
      paths.push_back(path_of(folder, file.name, compression));
      CsvWriter csv(unfinished(paths.back()), file_system, compression);
      (tables.*file.write)(csv);
      csv.flush();
    }
    paths.push_back(folder / kRulesFile);
    file_system.create(unfinished(paths.back()))->write(0, storage::bytes_of(rules));
    for (const fs::path& path : paths) file_system.rename(unfinished(path), path);
  } catch (...) {
    std::error_code ignored;
    for (const fs::path& path : paths) fs::remove(unfinished(path), ignored);
    throw;
  }
  return paths;
}

/// States what a load would otherwise infer from the files' contents, or from names that may
/// mislead it, such as a topic called "time".
std::string layout_text(const Info& info) {
  std::vector<size_t> topics(info.topics.size());
  std::iota(topics.begin(), topics.end(), size_t{3});
  return fmt::format(
      "verbatim=yes\ncoordinates={}\nlength-unit=1\noffset-unit=s\n{}topics={}\n"
      "column=friends.from=1\ncolumn=friends.to=2\ncolumn=keywords.keyword=2\n"
      "column=users.user=1\n",
      info.on_globe ? "globe" : "planar", info.rules.cost == RoadCost::Time ? "time-unit=s\n" : "",
      topics.empty() ? "none" : fmt::to_string(fmt::join(topics, ",")));
}

}  // namespace

ExportReport export_csv(const Database& database, const fs::path& folder,
                        const ExportOptions& options) {
  const Info info = database.info();
  ExportTables tables(database, options);
  const std::vector<ExportFile> files = files_of(info, tables, options);
  const std::vector<fs::path> earlier = prepare_folder(folder, files);
  if (!earlier.empty() && !options.overwrite) {
    throw Error(ErrorKind::AlreadyExists,
                fmt::format("{} exists: choose another folder, or give `overwrite`",
                            earlier.front().string()));
  }
  const std::string rules =
      fmt::format("# The database's rules.\n{}\n# How the tables beside this file are written.\n{}",
                  rules_text(info.rules), layout_text(info));
  ExportReport report{.files = write_files(tables, folder, files, options.compress, rules),
                      .load_arguments = {"--folder", folder.string()}};
  // A load of the folder would find what is left of an earlier export.
  for (const fs::path& path : earlier) {
    if (std::ranges::count(report.files, path) == 0) storage::FileSystem::real().remove(path);
  }

  return report;
}

std::map<std::string, ArrowTable> export_arrow(const Database& database,
                                               const ExportOptions& options) {
  ExportTables tables(database, options);
  std::map<std::string, ArrowTable> written;
  for (const ExportFile& file : files_of(database.info(), tables, options)) {
    // These tables can be handed to a load as they are, and a load takes no mixtures.
    if (!file.wanted || file.write == &ExportTables::mixtures) continue;
    ArrowWriter writer(tables.time_format());
    (tables.*file.write)(writer);
    written.emplace(file.table, writer.take());
  }
  return written;
}

}  // namespace kith
