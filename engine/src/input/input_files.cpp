#include "engine/src/input/input_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <system_error>

#include "engine/src/input/readers/named_columns.h"
#include "engine/src/input/readers/readers.h"
#include "engine/src/input/roads/osm.h"
#include "engine/src/input/table/points.h"

namespace kith::input {
namespace {

void check_path(const std::filesystem::path& path, std::string_view table) {
  std::error_code ignored;
  const auto type = std::filesystem::status(path, ignored).type();
  if (type == std::filesystem::file_type::not_found) {
    throw Error(ErrorKind::NotFound,
                fmt::format("--{}: there is no file {}", table, shown_path(path)));
  }
  if (type == std::filesystem::file_type::directory) {
    throw Error(ErrorKind::BadInput, fmt::format("--{}: {} is a directory; name the files in it",
                                                 table, shown_path(path)));
  }
}

void check_inputs(const Inputs& inputs, bool real_files) {
  size_t from_standard_input = 0;
  for (const Schema& schema : schemas()) {
    const TableInput& table = inputs.*schema.input;
    for (const auto& mapping : table.columns) role_named(schema, mapping.first);
    for (const std::filesystem::path& path : table.paths) {
      from_standard_input += path == "-" ? 1 : 0;
      if (real_files && path != "-") check_path(path, schema.name);
    }
  }
  if (from_standard_input > 1) {
    throw Error(ErrorKind::InvalidArgument, "only one file can come from standard input");
  }
  if (const double unit = inputs.length_unit.value_or(1); !(unit >= 0 && unit <= kMaxMagnitude)) {
    throw Error(ErrorKind::InvalidArgument, "--length-unit must lie between 0 and 1e15");
  }
}

/// Whether the nodes' header is that of OSMnx or GMNS, which call degrees x and y.
bool is_map_export(const Layout& nodes) {
  return std::ranges::any_of(nodes.names, [](const std::string& name) {
    const std::string key = name_key(name);
    return key == "osmid" || key == "xcoord";
  });
}

}  // namespace

struct InputFiles::State {
  Context context;
  Parts friends{context, TableKind::Friends};
  Parts checkins{context, TableKind::Checkins};
  Parts keywords{context, TableKind::Keywords};
  Parts users{context, TableKind::Users};
  Parts roads{context, TableKind::Roads};
  Parts nodes{context, TableKind::RoadNodes};
  std::vector<NamedColumn> topic_columns;
  std::optional<std::vector<std::string>> topics;
  std::optional<std::vector<std::string>> attributes;
  std::optional<bool> on_globe;
  std::optional<bool> osm;

  bool has_osm() {
    if (!osm) osm = roads.given() && is_osm(roads.peek_file());
    return *osm;
  }

  bool find_on_globe() {
    if (context.inputs.coordinates) return context.inputs.coordinates == Coordinates::Globe;
    const Layout* visits = checkins.given() ? &checkins.first().layout() : nullptr;
    if ((visits != nullptr && visits->has(Role::Lat)) || has_osm()) return true;
    if (!nodes.given()) return false;
    const Layout& places = nodes.first().layout();
    if (places.has(Role::Lat) || places.format == Format::Dimacs) return true;

    // Only x and y, or nothing, is named. That means a plane, unless degrees are as likely.
    const bool in_doubt =
        is_map_export(places) || places.has(Role::Geometry) ||
        (visits != nullptr && (visits->format == Format::Bare || visits->has(Role::Geometry)));
    if (!in_doubt || !mostly_on_globe(sample_points(places))) return false;
    if (is_map_export(places)) return true;
    nodes.first().subject().refuse(
        "x and y could be degrees or planar; say which with --coordinates globe or --coordinates "
        "planar");
  }
};

InputFiles::InputFiles(const Inputs& inputs, const Workers& workers, Sink<BadRow> keep_bad_row,
                       Opener opener) {
  check_inputs(inputs, !opener);
  state_ =
      std::make_unique<State>(Context{inputs, workers, std::move(keep_bad_row), std::move(opener)});
}

InputFiles::~InputFiles() = default;

const std::vector<std::string>& InputFiles::topics() {
  State& state = *state_;
  if (!state.topics) {
    if (state.friends.given())
      state.topic_columns = find_topics(state.friends.first(), state.context.inputs);
    state.topics = names_of(state.topic_columns);
  }
  return *state.topics;
}

void InputFiles::read_friends(const Sink<ArcRow>& sink) {
  topics();
  state_->friends.for_each(
      [&](Table& table) { read_arcs(table, state_->context.inputs, state_->topic_columns, sink); });
}

bool InputFiles::on_globe() {
  if (!state_->on_globe) state_->on_globe = state_->find_on_globe();
  return *state_->on_globe;
}

CheckinColumns InputFiles::checkin_columns() {
  if (!state_->checkins.given()) return {};
  const Layout& layout = state_->checkins.first().layout();
  return {layout.has(Role::Time) || layout.has(Role::Date), layout.has(Role::Venue),
          layout.has(Role::Category)};
}

void InputFiles::read_checkins(bool times, const Sink<CheckinRow>& sink) {
  state_->checkins.for_each([&](Table& table) {
    read_checkin_rows(table, state_->context.inputs, on_globe(), times, sink);
  });
}

void InputFiles::read_keywords(const Sink<KeywordRow>& sink) {
  state_->keywords.for_each([&](Table& table) { read_keyword_rows(table, sink); });
}

const std::vector<std::string>& InputFiles::attributes() {
  State& state = *state_;
  if (!state.attributes) {
    state.attributes = state.users.given() ? names_of(find_attributes(state.users.first()))
                                           : std::vector<std::string>();
  }
  return *state.attributes;
}

void InputFiles::read_users(const Sink<UserRow>& sink) {
  state_->users.for_each([&](Table& table) { read_user_rows(table, attributes(), sink); });
}

RoadNetwork InputFiles::read_roads() {
  State& state = *state_;
  if (!state.roads.given() && !state.nodes.given()) return {.on_globe = on_globe()};
  if (!state.roads.given()) throw Error(ErrorKind::InvalidArgument, "--road-nodes needs --roads");
  if (state.has_osm()) {
    if (state.nodes.given() || !on_globe()) {
      throw Error(ErrorKind::InvalidArgument,
                  "OpenStreetMap has its own nodes, in degrees: leave out --road-nodes and "
                  "--coordinates planar");
    }
    return read_osm(state.context, state.roads);
  }
  if (!state.nodes.given()) {
    throw Error(
        ErrorKind::InvalidArgument,
        fmt::format("{} is not OpenStreetMap, so its nodes are needed too: give --road-nodes",
                    state.roads.peek_file().name));
  }
  return read_road_tables(state.context, state.nodes, state.roads, on_globe());
}

const std::vector<FileReport>& InputFiles::reports() const { return state_->context.reports; }

const std::vector<std::string>& InputFiles::warnings() const { return state_->context.warnings; }

}  // namespace kith::input
