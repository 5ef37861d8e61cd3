// Builds a database from files, from rows in memory, or from both. See docs/loading.md.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "kith/database.h"
#include "kith/index_options.h"
#include "kith/inputs.h"

namespace kith {

/// In metres, on the globe.
inline constexpr double kDefaultSnapLimit = 500;

/// Which of a user's check-ins count: all of them, or only the most central one.
enum class Places { All, Central };

struct LoadOptions {
  /// Check-ins further than this from every road are left out. Unset: 500 m, or none if planar.
  std::optional<double> snap_limit;
  /// Leaves out check-ins further than this from the user's most central one.
  std::optional<double> home_radius;
  Places places = Places::All;
  /// An arc whose opposite is missing counts both ways. Where nearly all arcs with influence lack
  /// their opposites, the load needs this or `directed`.
  bool symmetric = false;
  /// Scores influence from the venues that friends share. With no keywords given, a user's keywords
  /// are then the categories that they visited at least `min_visits` times.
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
  /// Whether these two are in metres even on a plane, which then needs Inputs::plane_unit.
  bool snap_limit_in_metres = false;
  bool home_radius_in_metres = false;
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
  /// Takes the point from the venue, which Loader::add_venue must have been given.
  bool at_venue = false;
};

struct LoadReport {
  struct LeftOut {
    std::string code;    ///< Stable, such as "checkins_off_map".
    std::string reason;  ///< In plain words, to follow the count.
    uint64_t count = 0;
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
  /// What was read well but is not in the database.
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
};

/// One load, for one thread at a time. Until finish() returns, the directory's database stays as
/// it was, and a loader that is destroyed sooner leaves no trace but the file of bad rows.
///
/// Rows may come in any order. One that a file could not hold (an empty id, a probability past 1)
/// throws BadInput and is not added, and the load can go on. After any other error it cannot.
class KITH_API Loader {
 public:
  /// Takes the directory's lock. Throws AlreadyExists or Busy if the load could not be published.
  explicit Loader(const std::filesystem::path& directory, LoadOptions options = {});
  Loader(Loader&&) noexcept;
  Loader& operator=(Loader&&) noexcept;
  ~Loader();

  /// finish() reads these, after the rows from memory. Their `coordinates` also hold for those
  /// rows, unless files of check-ins or roads tell. Their zone holds for the check-ins that follow.
  void set_inputs(Inputs inputs);

  /// Before the first arc.
  void set_topics(const std::vector<std::string>& topics);
  /// `influence` has a probability for each topic.
  void add_arc(std::string_view from, std::string_view to, std::span<const double> influence = {});
  /// Before its check-ins, which get its name and category unless they have their own.
  void add_venue(const Venue& venue, Point point);
  void add_checkin(std::string_view user, const CheckinInput& checkin);
  /// An empty keyword adds only the user.
  void add_keyword(std::string_view user, std::string_view keyword);
  /// Metadata for someone whom an arc, a check-in or a keyword names.
  void add_attribute(std::string_view user, std::string_view column, std::string_view value);
  void add_road_node(std::string_view id, Point point);
  /// With no length, the road is as long as the straight line. `seconds` count only under
  /// Inputs::cost. With no roads at all, distances are straight lines.
  void add_road(std::string_view from, std::string_view to, std::optional<double> length = {},
                std::optional<double> seconds = {}, bool one_way = false);

  /// Builds the database and publishes it.
  LoadReport finish();

  /// Reads and checks all of the files, as a load would, but builds nothing. It keeps bad rows only
  /// if `options` names a file for them.
  static LoadReport dry_run(const Inputs& inputs, LoadOptions options = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith
