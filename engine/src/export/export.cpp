#include "kith/export.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "engine/src/export/export_tables.h"
#include "engine/src/input/input_files.h"
#include "kith/loader.h"

namespace kith {
namespace {

namespace fs = std::filesystem;

struct ExportFile {
  const char* name;
  /// The flag that loads it, if any does.
  const char* flag;
  void (ExportTables::*write)(CsvWriter&);
  bool wanted = true;
};

fs::path unfinished(fs::path path) { return path += ".part"; }

void prepare_folder(const fs::path& folder, std::span<const ExportFile> files, bool overwrite) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) {
    throw Error(ErrorKind::Io,
                fmt::format("cannot create the folder {}: {}", folder.string(), error.message()));
  }
  for (const ExportFile& file : files) {
    if (overwrite || !fs::exists(folder / file.name, error)) continue;
    throw Error(ErrorKind::AlreadyExists,
                fmt::format("{} exists: choose another folder, or give `overwrite`",
                            (folder / file.name).string()));
  }
}

/// No file gets its name until all of them are whole.
void write_files(ExportTables& tables, const fs::path& folder, std::span<const ExportFile> files) {
  storage::FileSystem& file_system = storage::FileSystem::real();
  std::error_code ignored;
  try {
    for (const ExportFile& file : files) {
      if (!file.wanted) continue;
      CsvWriter csv(unfinished(folder / file.name), file_system);
      (tables.*file.write)(csv);
      csv.flush();
    }
    for (const ExportFile& file : files) {
      const fs::path path = folder / file.name;
      if (file.wanted) {
        file_system.rename(unfinished(path), path);
      } else if (fs::exists(path, ignored)) {
        file_system.remove(path);  // It is from another database.
      }
    }
  } catch (...) {
    for (const ExportFile& file : files) fs::remove(unfinished(folder / file.name), ignored);
    throw;
  }
}

/// Whether a load finds the topics and metadata unaided. A name such as "source" can mislead it.
bool are_columns_plain(const Info& info, const fs::path& folder) {
  Inputs inputs{.friends = {.paths = {folder / "friends.csv"}}};
  if (!info.attributes.empty()) inputs.users.paths = {folder / "users.csv"};
  const Workers workers(1);
  try {
    input::InputFiles files(inputs, workers);
    return files.topics() == info.topics && files.attributes() == info.attributes;
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::BadInput) throw;
    return false;
  }
}

void add_column_positions(const Info& info, ExportReport& report) {
  std::vector<std::string>& arguments = report.load_arguments;
  arguments.insert(arguments.end(), {"--column", "friends.from=1", "--column", "friends.to=2"});
  if (!info.attributes.empty()) arguments.insert(arguments.end(), {"--column", "users.user=1"});
  std::string topics = info.topics.empty() ? "none" : "3";
  for (size_t topic = 1; topic < info.topics.size(); ++topic)
    topics += fmt::format(",{}", 3 + topic);
  arguments.insert(arguments.end(), {"--topics", topics});
  report.warnings.emplace_back(
      "A topic or a column of metadata has a name that means something else to a load, which "
      "therefore needs `column` and `topics`.");
}

/// Leaves nothing for a load to tell from the files' contents.
void add_settings(const Info& info, ExportReport& report) {
  std::vector<std::string>& arguments = report.load_arguments;
  arguments.insert(arguments.end(), {"--length-unit", "1", "--ids", "text"});
  arguments.insert(arguments.end(), {"--column", "keywords.keyword=2"});
  if (info.venues > 0)
    arguments.insert(arguments.end(), {"--column", "checkins.category=category"});
  if (!info.time_zone.empty()) arguments.insert(arguments.end(), {"--time-zone", info.time_zone});
  if (info.plane_unit) {
    arguments.insert(arguments.end(), {"--plane-unit", fmt::format("{}", *info.plane_unit)});
  }
  if (!info.on_globe) arguments.insert(arguments.end(), {"--coordinates", "planar"});
  if (!info.learnt_influence) return;
  arguments.emplace_back("--already-learnt");
  report.warnings.emplace_back(
      "Influence was learnt. Load these files with `already_learnt`, or a query that names no "
      "topic will use all topics in place of the first.");
}

/// Files cannot say how they are to be measured.
void add_journey_settings(const RoadLayout& roads, ExportReport& report) {
  std::vector<std::string> flags;
  if (roads.journeys.cost == RoadCost::Time) flags.insert(flags.end(), {"--cost", "time"});
  const double usual_limit = roads.on_globe ? kDefaultSnapLimit : kInfinity;
  if (roads.journeys.last_resorts && roads.snap_limit != usual_limit) {
    // The limit decides who is snapped to a last resort.
    flags.insert(flags.end(),
                 {"--snap-limit", fmt::format("{}", std::min(roads.snap_limit, 1e300))});
  }
  if (flags.empty()) return;
  report.load_arguments.insert(report.load_arguments.end(), flags.begin(), flags.end());
  report.warnings.push_back(fmt::format(
      "Load these files with {}, or distances will not be the same.", fmt::join(flags, " ")));
}

}  // namespace

ExportReport export_csv(const Database& database, const fs::path& folder,
                        const ExportOptions& options) {
  const Info info = database.info();
  const auto files = std::to_array<ExportFile>({
      {"friends.csv", "--friends", &ExportTables::friends},
      {"checkins.csv", "--checkins", &ExportTables::checkins},
      {"keywords.csv", "--keywords", &ExportTables::keywords},
      {"nodes.csv", "--road-nodes", &ExportTables::nodes, info.roads > 0},
      {"roads.csv", "--roads", &ExportTables::roads, info.roads > 0},
      {"users.csv", "--users", &ExportTables::users, !info.attributes.empty()},
      {"friendships.csv", nullptr, &ExportTables::friendships, options.truss || options.distance},
  });
  prepare_folder(folder, files, options.overwrite);
  ExportTables tables(database, options);
  write_files(tables, folder, files);

  ExportReport report;
  for (const ExportFile& file : files) {
    if (!file.wanted) continue;
    report.files.push_back(folder / file.name);
    if (file.flag == nullptr) continue;
    report.load_arguments.insert(report.load_arguments.end(),
                                 {file.flag, report.files.back().string()});
  }
  add_settings(info, report);
  add_journey_settings(DatabaseAccess::state(database).manifest.roads, report);
  if (!are_columns_plain(info, folder)) add_column_positions(info, report);
  if (tables.moved_checkins() > 0) {
    report.warnings.push_back(fmt::format(
        "{} rows of checkins.csv lie beyond the default snap limit, so they hold the point on the "
        "road. The columns given_lat and given_lon have the points as they were loaded.",
        tables.moved_checkins()));
  }
  return report;
}

}  // namespace kith
