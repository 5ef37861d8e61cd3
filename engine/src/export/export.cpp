#include "kith/export.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "engine/src/common/column_names.h"
#include "engine/src/export/export_tables.h"
#include "kith/load.h"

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

/// The endings of a file's name, in the order of Compression.
constexpr auto kEndings = std::to_array<const char*>({"", ".gz", ".zst"});

fs::path path_of(const fs::path& folder, const char* name, Compression compression) {
  return (folder / name) += kEndings.at(static_cast<size_t>(compression));
}

fs::path unfinished(fs::path path) { return path += ".part"; }

void add_arguments(ExportReport& report, std::initializer_list<std::string> words) {
  report.load_arguments.insert(report.load_arguments.end(), words);
}

/// Creates the folder, and returns the files of an earlier export that it holds.
std::vector<fs::path> prepare_folder(const fs::path& folder, std::span<const ExportFile> files) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) {
    throw Error(ErrorKind::Io,
                fmt::format("cannot create the folder {}: {}", folder.string(), error.message()));
  }
  std::vector<fs::path> earlier;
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
                                  std::span<const ExportFile> files, Compression compression) {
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
    for (const fs::path& path : paths) file_system.rename(unfinished(path), path);
  } catch (...) {
    std::error_code ignored;
    for (const fs::path& path : paths) fs::remove(unfinished(path), ignored);
    throw;
  }
  return paths;
}

/// Whether a load finds the topics and metadata by their names. One such as "time" can mislead it.
bool are_columns_plain(const Info& info) {
  const auto is_odd = [](const std::string& name) {
    return is_unnamed(name) || without_type(name) != name;
  };
  const auto misleads_as_topic = [&](const std::string& name) {
    return is_odd(name) || is_bookkeeping(name) || kFromNames.has(name_key(name)) ||
           kToNames.has(name_key(name));
  };
  const auto misleads_as_attribute = [&](const std::string& name) {
    return is_odd(name) || kUserNames.has(name_key(name));
  };
  return std::ranges::none_of(info.topics, misleads_as_topic) &&
         std::ranges::none_of(info.attributes, misleads_as_attribute);
}

void add_column_positions(const Info& info, ExportReport& report) {
  add_arguments(report, {"--column", "friends.from=1", "--column", "friends.to=2"});
  if (!info.attributes.empty()) add_arguments(report, {"--column", "users.user=1"});
  std::string topics = info.topics.empty() ? "none" : "3";
  for (size_t topic = 1; topic < info.topics.size(); ++topic)
    topics += fmt::format(",{}", 3 + topic);
  add_arguments(report, {"--topics", topics});
  if (are_columns_plain(info)) return;
  report.warnings.emplace_back(
      "A topic or a column of metadata has a name that may mean something else to a load, which "
      "therefore needs `column` and `topics`.");
}

/// States the settings that a load would otherwise infer from the files' contents.
void add_settings(const Info& info, ExportReport& report) {
  add_arguments(report, {"--length-unit", "1", "--ids", "text"});
  add_arguments(report, {"--column", "keywords.keyword=2"});
  if (info.venues > 0) add_arguments(report, {"--column", "checkins.category=category"});
  if (!info.time_zone.empty()) add_arguments(report, {"--time-zone", info.time_zone});
  if (info.plane_unit) add_arguments(report, {"--plane-unit", fmt::format("{}", *info.plane_unit)});
  if (!info.on_globe) add_arguments(report, {"--coordinates", "planar"});
  if (!info.learnt_influence) return;
  add_arguments(report, {"--already-learnt"});
  report.warnings.emplace_back(
      "Influence was learnt. Load these files with `already_learnt`, or a query that names no "
      "topic will use all topics in place of the first.");
}

/// States how roads are measured, which the files themselves cannot say.
void add_journey_settings(const RoadLayout& roads, ExportReport& report) {
  std::vector<std::string> needed;
  if (roads.journeys.cost == RoadCost::Time) {
    add_arguments(report, {"--cost", "time"});
    needed.emplace_back("`cost=time`");
  }
  const double usual_limit = roads.on_globe ? kDefaultSnapLimit : kInfinity;
  if (roads.journeys.last_resorts && roads.snap_limit != usual_limit) {
    // The limit decides which check-ins snap to a road of last resort.
    add_arguments(report, {"--snap-limit", fmt::format("{}", std::min(roads.snap_limit, 1e300))});
    needed.push_back(fmt::format("`snap_limit={}`", report.load_arguments.back()));
  }
  if (needed.empty()) return;
  report.warnings.push_back(fmt::format(
      "Load these files with {}, or distances will not be the same.", fmt::join(needed, " and ")));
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
  const std::vector<fs::path> earlier = prepare_folder(folder, files);
  if (!earlier.empty() && !options.overwrite) {
    throw Error(ErrorKind::AlreadyExists,
                fmt::format("{} exists: choose another folder, or give `overwrite`",
                            earlier.front().string()));
  }
  ExportTables tables(database, options);
  ExportReport report{.files = write_files(tables, folder, files, options.compress)};
  // A load of the folder would find what is left of an earlier export.
  for (const fs::path& path : earlier) {
    if (std::ranges::count(report.files, path) == 0) storage::FileSystem::real().remove(path);
  }

  for (const ExportFile& file : files) {
    if (!file.wanted || file.flag == nullptr) continue;
    add_arguments(report, {file.flag, path_of(folder, file.name, options.compress).string()});
  }
  add_settings(info, report);
  add_journey_settings(DatabaseAccess::state(database).manifest.roads, report);
  add_column_positions(info, report);
  if (tables.moved_checkins() > 0) {
    report.warnings.push_back(fmt::format(
        "{} rows of checkins.csv lie beyond the default snap limit, so they hold the point on the "
        "road. The columns given_lat and given_lon have the points as they were loaded.",
        tables.moved_checkins()));
  }
  return report;
}

}  // namespace kith
