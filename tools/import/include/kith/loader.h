// Builds a database from files, from rows in memory, or from both. See docs/loading.md.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kith/inputs.h"
#include "kith/load.h"
#include "kith/writer.h"

namespace kith {

/// One load, for one thread at a time. Until finish() returns, the directory's database stays as
/// it was, and a loader that is destroyed sooner leaves no trace but the file of bad rows.
///
/// Rows may come in any order. One that a file could not hold (an empty id, a probability past 1)
/// throws BadInput and is not added, and the load can go on. After any other error it cannot.
class KITH_API Loader {
 public:
  /// Takes the directory's lock. Throws AlreadyExists or Busy if the load could not be published.
  explicit Loader(const std::filesystem::path& directory, const LoadOptions& options = {});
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
  void add_action(std::string_view user, std::string_view item, const ActionTime& when = {});
  /// An item has one description. Several categories are written as "Food>Pizza;Bar".
  void add_item(std::string_view item, std::string_view text, std::string_view category = {});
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

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Loads from files alone. It needs friends, or else only roads, for a database that gets its users
/// from a Writer.
KITH_API LoadReport load_files(const std::filesystem::path& directory, Inputs inputs,
                               const LoadOptions& options = {});
/// Reads and checks all of the files, as a load would, but builds nothing. It keeps bad rows only
/// if `options` names a file for them.
KITH_API LoadReport dry_run(Inputs inputs, const LoadOptions& options = {});
/// Commits the rows of files as one transaction, and takes no roads from Inputs::folder. The rows
/// follow the database's rules, but for the zone, clock and directions that
/// are given here. The report describes the database afterwards.
KITH_API LoadReport append_files(Writer& writer, Inputs inputs, const LoadOptions& options = {});
/// The same with a writer of its own, whose compactions keep to `options.memory` if that is set.
KITH_API LoadReport append_files(const std::filesystem::path& directory, Inputs inputs,
                                 const LoadOptions& options = {});

/// Writer::alter(), with the `roads` and `road_nodes` of `map` in place of the database's own. They
/// are measured by its rules, unless `alteration` or `map` sets others.
KITH_API LoadReport alter_with_map(Writer& writer, Inputs map, Alteration alteration = {},
                                   const CompactOptions& options = {});

}  // namespace kith
