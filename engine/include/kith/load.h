// The options and the report of a load or an append. kith/loader.h runs them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "kith/database.h"
#include "kith/index_options.h"

namespace kith {

struct LoadOptions {
  /// Check-ins further than this from every road count in no distance. Unset: 500 m, or none if
  /// planar.
  std::optional<Length> snap_limit;
  /// Nor do those further than this from the user's most central one.
  std::optional<Length> home_radius;
  Places places = Places::All;
  /// An arc whose opposite is missing counts both ways. Where nearly all arcs with influence lack
  /// their opposites, the load needs this or `directed`.
  bool symmetric = false;
  /// Learns topics and influence from the actions and check-ins, now and in every compaction. With
  /// no keywords given, a user's keywords are the categories that they took up `min_visits` times.
  bool learn_influence = false;
  uint32_t min_visits = 2;
  /// The topics given are an export's learnt scores, so the first is the default of queries.
  bool already_learnt = false;
  IndexOptions index;

  bool overwrite = false;
  uint32_t page_size = 4096;
  /// The most bytes that the load holds at once. What does not fit goes to temporary files.
  uint64_t memory = uint64_t{2} << 30;
  /// 0 means one for each core.
  unsigned threads = 0;
  /// Where the files' bad rows are kept, if there are any. Empty: DIRECTORY.bad-rows.csv.
  std::filesystem::path bad_rows_file;
  /// A stopped load throws Cancelled and leaves the directory as it was.
  std::stop_token stop;
  /// Gets a stage's name and the share of it that is done, one call at a time, from any thread.
  std::function<void(std::string_view stage, double done)> progress;
  /// Null for the real one. It must outlive the loader.
  storage::FileSystem* file_system = nullptr;
  /// Check-ins at venues of these categories, or of their subcategories, are left out: nothing is
  /// learnt from them, and no answer counts them.
  std::vector<std::string> exclude_categories;
  /// Lets `overwrite` replace a database that has commits, which are then lost.
  bool discard_changes = false;
  /// An arc that is missing has no influence.
  bool directed = false;
  /// The seconds to wait for another load or writer.
  double wait = 0;
  /// These come before all else that sets a rule, so they can undo one of an export's with a
  /// default.
  Rules rules{};
};

/// When an action was taken. The two are as in CheckinInput, and either or both may be unknown.
struct ActionTime {
  std::optional<int64_t> time{};
  std::optional<int64_t> local_time{};
};

struct CheckinInput {
  Point point;
  uint32_t count = 1;
  /// The instant, in seconds since 1970.
  std::optional<int64_t> time;
  std::string_view venue;
  std::string_view category;
  /// The same on the clock where it was made. Where only one of the two is set,
  /// Inputs::time_zone gives the other.
  std::optional<int64_t> local_time;
  std::string_view venue_name;
  /// Takes the point from the venue, which Loader::add_venue or an earlier check-in has given.
  bool at_venue = false;
};

/// How one file was read.
struct FileReport {
  struct Column {
    std::string role;  ///< "user", "lat", "topic", ...
    std::string name;  ///< As in the header, or "column 3".
    std::string type;  ///< How its cells were read: "text", "number", "Unix seconds", ...
  };

  std::string table;  ///< "friends", "checkins", "venues", ...
  std::string path;
  /// Such as "gzip, UTF-8, commas, header on line 1".
  std::string read_as;
  std::vector<Column> columns;
  std::vector<std::string> ignored_columns;
  /// What else was decided, each in a sentence.
  std::vector<std::string> notes;
  /// The bad ones included.
  uint64_t rows = 0;
  uint64_t bad_rows = 0;
  std::map<std::string, uint64_t> bad_rows_by_reason;
  /// Each as "file:line: reason".
  std::vector<std::string> first_bad_rows;
};

struct LoadReport {
  struct LeftOut {
    std::string code;    ///< Stable, such as "checkins_off_map".
    std::string reason;  ///< In plain words, to follow the count.
    uint64_t count = 0;
    /// They are stored, and would count under other rules.
    bool is_kept = false;
  };
  /// In metres or planar units.
  struct Spread {
    double median = 0;
    double p95 = 0;
    double largest = 0;
  };

  /// Within a part of the map, a route leads from every node to every other.
  struct MapParts {
    /// Of those that hold a road.
    uint64_t count = 0;
    /// Those too small to take check-ins: under 1% of the nodes of the largest.
    uint64_t islands = 0;
    uint64_t nodes_outside_largest = 0;
    uint64_t checkins_outside_largest = 0;
  };

  std::vector<FileReport> files;
  /// Empty if no row was bad.
  std::filesystem::path bad_rows_file;
  /// What was read well, but is not in the database or counts in no distance.
  std::vector<LeftOut> left_out;
  /// Sizes and stage times. A dry run knows only the counts and names.
  Info database;
  /// How far check-ins moved to reach a road.
  Spread moved;
  /// The median, over a sample of users, of a user's distance from themself. It may be infinite.
  std::optional<double> median_self_distance;
  /// Each is a sentence that says what is doubtful and what to do about it.
  std::vector<std::string> warnings;
  uint64_t spilled_bytes = 0;
  double seconds = 0;
  /// Unset if there are no roads.
  std::optional<MapParts> parts;

  /// Adds to `left_out`, unless the count is 0.
  void leave_out(uint64_t count, const std::string& code, const std::string& reason,
                 bool is_kept = false) {
    if (count > 0) left_out.push_back({code, reason, count, is_kept});
  }
};

}  // namespace kith
