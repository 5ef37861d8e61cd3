// The importer's entry points, each of which feeds one of the engine's sinks.
#include <cmath>
#include <new>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "engine/src/ingest/row_checker.h"
#include "engine/src/load/load.h"
#include "engine/src/load/options.h"
#include "engine/src/write/append.h"
#include "engine/src/write/writer_state.h"
#include "kith/loader.h"
#include "storage/src/base/home_process.h"
#include "tools/import/src/input_files.h"
#include "tools/import/src/rules_file.h"

namespace kith {
namespace {

bool is_given(const TableInput& table) { return table.is_given(); }
bool has_map(const Inputs& inputs) { return is_given(inputs.roads) || is_given(inputs.road_nodes); }
bool names_users(const Inputs& inputs) {
  return is_given(inputs.friends) || is_given(inputs.checkins) || is_given(inputs.actions) ||
         is_given(inputs.keywords);
}

void require_same_unit(input::InputFiles& files, std::optional<double> plane_unit) {
  const std::optional<double> unit = files.crs_unit();
  if (!unit || !plane_unit || std::abs(*unit / *plane_unit - 1) < 1e-9) return;
  refuse_input("the frame's CRS has another unit than the database's plane; convert it");
}

[[noreturn]] void throw_out_of_memory() {
  refuse_over_limit("the system has less memory to give than the load may use: lower `memory`");
}

/// Calls prepare(files), reads their rows into a Load or an Append, and finishes that. The file of
/// bad rows outlives a failure only if the input is to blame.
template <class Sink, class Prepare>
LoadReport import_files(const Inputs& inputs, input::BadRowFile& bad_rows, Sink& sink,
                        Prepare prepare) try {
  LoadReport report;
  {
    input::InputFiles files(inputs, sink.workers(),
                            [&](const input::BadRow& row) { bad_rows.add(row); });
    prepare(files);
    files.read_rows(sink);
    report = {
        .files = files.reports(), .bad_rows_file = bad_rows.finish(), .warnings = files.warnings()};
  }
  return sink.finish(std::move(report));
} catch (const Error& error) {
  if (error.kind() != ErrorKind::BadInput) bad_rows.discard();
  const std::filesystem::path kept = bad_rows.finish();
  if (kept.empty()) throw;
  refuse_input("{}\nThe bad rows are in {}", error.what(), kept.string());
} catch (const std::bad_alloc&) {
  bad_rows.discard();
  throw_out_of_memory();
} catch (...) {
  bad_rows.discard();
  throw;
}

/// A load, with its two sources of rows: a program and files.
class LoadSources {
 public:
  LoadSources(const std::optional<std::filesystem::path>& directory, const LoadOptions& options)
      : load_(directory, options), is_dry_run_(!directory) {}

  void set_inputs(Inputs inputs) {
    input::find_tables_in_folder(inputs);
    const Rules given = laid_over(rules_in(load_.options()), input::rules_in(inputs));
    const std::optional<Rules> exported = input::read_rules_file(inputs, given);
    if (!exported) input::refuse_unread_map(inputs);
    const Rules rules = laid_over(given, exported.value_or(Rules{}));
    input::follow_rules(rules, inputs);
    load_.set_rules(rules);
    load_.on_globe = inputs.coordinates == Coordinates::Globe;
    load_.declared = {
        .friends = is_given(inputs.friends),
        .checkins = is_given(inputs.checkins),
        .keywords = is_given(inputs.keywords),
        .roads = is_given(inputs.roads),
        .points_fit_the_map = exported && input::is_from_folder(inputs.roads, inputs.folder),
        .one_way = inputs.one_way,
        .ids = inputs.ids};
    inputs_ = std::move(inputs);
  }

  RowChecker& program() { return program_; }

  LoadReport finish() {
    input::BadRowFile bad_rows(load_.options(), inputs_);
    // The roads come first, so that their hierarchy can be built while the rest is read.
    LoadReport report = import_files(inputs_, bad_rows, load_, [&](input::InputFiles& files) {
      load_.set_roads(read_roads(files));
    });
    if (!is_dry_run_) bad_rows.remove_stale();
    return report;
  }

 private:
  bool find_on_globe(input::InputFiles& files) const {
    if (has_map(inputs_) || is_given(inputs_.checkins) || is_given(inputs_.venues))
      return files.on_globe();
    // With no point to go by, later check-ins are most likely to be in degrees.
    if (is_given(inputs_.friends) && !inputs_.coordinates && !program_.has_points())
      return !inputs_.plane_unit;
    if (!inputs_.coordinates && !inputs_.plane_unit && program_.could_be_degrees()) {
      refuse_input("the points could be degrees or planar; say which with `coordinates`");
    }
    return inputs_.coordinates == Coordinates::Globe;
  }

  RoadNetwork read_roads(input::InputFiles& files) {
    require_option(
        !has_map(inputs_) || !program_.has_roads(),
        "roads come from files or from memory, not both: their nodes could not be joined");
    const bool on_globe = find_on_globe(files);
    if (on_globe) {
      require_option(!inputs_.plane_unit, "`plane_unit` is for planar data, and these are degrees");
      program_.require_degrees();
    } else {
      if (!inputs_.plane_unit) inputs_.plane_unit = files.crs_unit();
      load_.measure_on_plane(inputs_.plane_unit);
      to_plane_unit("`speed`", inputs_.speed, inputs_.plane_unit);
    }
    RoadNetwork roads = has_map(inputs_)
                            ? files.read_roads()
                            : program_.take_roads(on_globe, inputs_.cost, inputs_.speed);
    roads.cost = inputs_.cost;
    roads.one_way = !inputs_.two_way;
    roads.plane_unit = inputs_.plane_unit;
    return roads;
  }

  Load load_;
  RowChecker program_{load_};
  Inputs inputs_;
  bool is_dry_run_;
};

}  // namespace

struct [[gnu::visibility("hidden")]] Loader::State {
  State(const std::filesystem::path& directory, const LoadOptions& options)
      : sources(directory, options) {}

  static LoadSources& of(Loader& loader) {
    require_option(loader.state_ != nullptr, "this load has finished or failed: start a new one");
    loader.state_->home.require("loader");
    return loader.state_->sources;
  }

  /// Calls a function of the RowChecker. Any failure but a refusal of the row ends the load.
  template <class Add, class... Args>
  static void add(Loader& loader, Add add_row, const Args&... args) {
    RowChecker& program = of(loader).program();
    try {
      (program.*add_row)(args...);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::BadInput && error.kind() != ErrorKind::InvalidArgument)
        loader.state_.reset();
      throw;
    } catch (const std::bad_alloc&) {
      loader.state_.reset();
      throw_out_of_memory();
    } catch (...) {
      loader.state_.reset();
      throw;
    }
  }

  const HomeProcess home;
  LoadSources sources;
};

Loader::Loader(const std::filesystem::path& directory, const LoadOptions& options)
    : state_(std::make_unique<State>(directory, options)) {}
Loader::Loader(Loader&&) noexcept = default;
Loader::~Loader() { abandon_if_inherited(state_); }

Loader& Loader::operator=(Loader&& other) noexcept {
  abandon_if_inherited(state_);
  state_ = std::move(other.state_);
  return *this;
}

void Loader::set_inputs(Inputs inputs) { State::of(*this).set_inputs(std::move(inputs)); }

void Loader::set_topics(const std::vector<std::string>& topics) {
  State::add(*this, &RowChecker::set_topics, topics);
}

void Loader::add_arc(std::string_view from, std::string_view to,
                     std::span<const double> influence) {
  State::add(*this, &RowChecker::add_arc, from, to, influence);
}

void Loader::add_venue(const Venue& venue, Point point) {
  State::add(*this, &RowChecker::add_venue, venue, point);
}

void Loader::add_checkin(std::string_view user, const CheckinInput& checkin) {
  State::add(*this, &RowChecker::add_checkin, user, checkin);
}

void Loader::add_action(std::string_view user, std::string_view item, const ActionTime& when) {
  State::add(*this, &RowChecker::add_action, user, item, when);
}

void Loader::add_item(std::string_view item, std::string_view text, std::string_view category) {
  State::add(*this, &RowChecker::add_item, item, text, category);
}

void Loader::add_keyword(std::string_view user, std::string_view keyword) {
  State::add(*this, &RowChecker::add_keyword, user, keyword);
}

void Loader::add_attribute(std::string_view user, std::string_view column, std::string_view value) {
  State::add(*this, &RowChecker::add_attribute, user, column, value);
}

void Loader::add_road_node(std::string_view id, Point point) {
  State::add(*this, &RowChecker::add_road_node, id, point);
}

void Loader::add_road(std::string_view from, std::string_view to, std::optional<double> length,
                      std::optional<double> seconds, bool one_way) {
  State::add(*this, &RowChecker::add_road, from, to, length, seconds, one_way);
}

LoadReport Loader::finish() {
  LoadSources& sources = State::of(*this);
  const std::unique_ptr<State> last_use = std::move(state_);
  return sources.finish();
}

LoadReport load_files(const std::filesystem::path& directory, Inputs inputs,
                      const LoadOptions& options) {
  input::find_tables_in_folder(inputs);
  if (names_users(inputs) || !is_given(inputs.roads)) {
    require_option(is_given(inputs.friends),
                   "`friends` is required, or a `folder` that holds friends.csv");
  }
  Loader loader(directory, options);
  loader.set_inputs(std::move(inputs));
  return loader.finish();
}

LoadReport dry_run(Inputs inputs, const LoadOptions& options) {
  LoadSources sources(std::nullopt, options);
  sources.set_inputs(std::move(inputs));
  return sources.finish();
}

LoadReport append_files(Writer& writer, Inputs inputs, const LoadOptions& options) {
  input::find_tables_in_folder(inputs, false);
  Append append(writer, options);
  // An append refuses any roads, so there is no need to read them.
  if (has_map(inputs)) append.set_roads({});
  require_option(
      names_users(inputs) || is_given(inputs.users) || is_given(inputs.venues) ||
          is_given(inputs.items),
      "an append needs a file of friends, check-ins, keywords, users, venues, actions or items");
  if (const std::optional<IdKind> ids = append.info().rules.ids) {
    require_option(inputs.ids.value_or(*ids) == ids,
                   "an append follows the database's own `ids`: alter the database to change them");
    inputs.ids = ids;
  }
  input::read_rules_file(inputs);
  require_option(
      !inputs.plane_unit || inputs.plane_unit == append.info().plane_unit,
      "an append follows the database's own `plane_unit`: alter the database to change it");
  inputs.plane_unit = append.info().plane_unit;
  if (inputs.time_zone) append.times.zone = time_zone_called(*inputs.time_zone);
  if (inputs.clock) append.times.clock = inputs.clock;

  input::BadRowFile bad_rows(append.options(), inputs);
  return import_files(inputs, bad_rows, append, [&](input::InputFiles& files) {
    if (!files.has_points()) return;
    if (files.on_globe(append.on_globe) == append.on_globe) {
      return require_same_unit(files, inputs.plane_unit);
    }
    refuse_input(
        "the database is {}, or give `coordinates`",
        append.on_globe
            ? "on the globe, but these check-ins seem planar: name their columns lat and lon"
            : "planar, but these check-ins seem to be on the globe: name their columns x and y");
  });
}

LoadReport append_files(const std::filesystem::path& directory, Inputs inputs,
                        const LoadOptions& options) {
  const bool is_capped = options.memory != LoadOptions().memory;
  Writer writer(directory, {.memory = is_capped ? options.memory : 0,
                            .file_system = options.file_system,
                            .wait = options.wait,
                            .stop = options.stop});
  LoadReport report = append_files(writer, std::move(inputs), options);
  writer.close();
  return report;
}

LoadReport alter_with_map(Writer& writer, Inputs map, Alteration alteration,
                          const CompactOptions& options) {
  require_option(!names_users(map) && !is_given(map.users) && !is_given(map.venues) &&
                     !is_given(map.items) && map.folder.empty(),
                 "an alteration takes no other files than `roads` and `road_nodes`: append them");
  alteration.rules = laid_over(std::move(alteration.rules), input::rules_in(map));
  if (!has_map(map)) return writer.alter(alteration, options);

  const Database database = writer.open_database();
  const Info info = database.info();
  input::follow_rules(laid_over(alteration.rules, info.rules), map);
  if (!map.coordinates) map.coordinates = info.on_globe ? Coordinates::Globe : Coordinates::Planar;
  if (!info.on_globe) to_plane_unit("`speed`", map.speed, map.plane_unit);

  const Workers workers(options.threads, options.stop, options.progress);
  input::InputFiles files(map, workers);
  require_option(files.on_globe() == info.on_globe,
                 "the check-ins stay as they are, so new roads take no other `coordinates`");
  require_same_unit(files, map.plane_unit);
  Reload changes{.alteration = std::move(alteration), .roads = files.read_roads()};
  changes.roads->cost = map.cost;
  changes.roads->one_way = !map.two_way;
  return WriterAccess::reload(writer, std::move(changes), options, 0,
                              {.files = files.reports(), .warnings = files.warnings()});
}

}  // namespace kith
