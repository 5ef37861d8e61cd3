#include "engine/src/input/input_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "engine/src/input/readers/named_columns.h"
#include "engine/src/input/readers/readers.h"
#include "engine/src/input/readers/visit_times.h"
#include "engine/src/input/roads/road_files.h"
#include "engine/src/input/roads/road_options.h"
#include "engine/src/input/schemas.h"
#include "engine/src/input/table/points.h"
#include "kith/messages.h"

namespace kith::input {
namespace {

void check_path(const std::filesystem::path& path, std::string_view table) {
  std::error_code ignored;
  const auto type = std::filesystem::status(path, ignored).type();
  if (type == std::filesystem::file_type::not_found) {
    throw Error(ErrorKind::NotFound,
                fmt::format("--{}: there is no file {}", table, shown_path(path)));
  }
  if (type == std::filesystem::file_type::directory && parts_in(path).empty()) {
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
  if (inputs.time_zone && !find_time_zone(*inputs.time_zone)) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("time_zone (--time-zone) takes a name of the tz database, such as "
                            "America/New_York, or an offset such as -05:00, not {}",
                            quote(*inputs.time_zone)));
  }
  check_road_options(inputs);
}

}  // namespace

struct InputFiles::State {
  Context context;
  Parts friends{context, schema_of(TableKind::Friends)};
  Parts checkins{context, schema_of(TableKind::Checkins)};
  Parts keywords{context, schema_of(TableKind::Keywords)};
  Parts users{context, schema_of(TableKind::Users)};
  Parts venues{context, schema_of(TableKind::Venues)};
  RoadFiles roads{context};
  Venues listed_venues;
  std::vector<NamedColumn> topic_columns;
  std::optional<std::vector<std::string>> topics;
  std::optional<std::vector<std::string>> attributes;
  std::optional<bool> on_globe;

  bool find_on_globe() {
    if (context.inputs.coordinates) return context.inputs.coordinates == Coordinates::Globe;
    Parts* source = checkins.given() && has_points(checkins.first().shape()) ? &checkins
                    : venues.given() && has_points(venues.first().shape())   ? &venues
                                                                             : nullptr;
    if (source == nullptr) return roads.on_globe(false);
    const Shape& visits = source->first().shape();
    if (visits.has(Role::Lat)) return true;
    const bool in_doubt = visits.format == Format::Bare || visits.has(Role::Geometry);
    const bool has_map =
        !context.inputs.roads.paths.empty() || !context.inputs.road_nodes.paths.empty();
    if (has_map) return roads.on_globe(in_doubt);

    // With no map to compare them with, nothing would show that degrees were taken as planar.
    if (!mostly_on_globe(sample_points(visits))) return false;
    const std::string doubt =
        "x and y could be degrees or planar; say which with --coordinates globe or --coordinates "
        "planar";
    if (in_doubt) source->first().subject().refuse(doubt);
    context.warnings.push_back(fmt::format("{}: the points were taken as planar, but {}.",
                                           source->first().subject().name, doubt));
    return false;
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
    if (state.friends.given()) state.topic_columns = find_topics(state.friends, state.context);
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

void InputFiles::read_checkins(bool strict_times, const Sink<CheckinRow>& sink) {
  State& state = *state_;
  Venues& venues = state.listed_venues;
  state.venues.for_each([&](Table& table) { venues.read(table, on_globe()); });
  state.checkins.for_each([&](Table& table) {
    read_checkin_rows(table, state.context.inputs, state.venues.given() ? &venues : nullptr,
                      on_globe(), strict_times, sink);
  });
  venues = {};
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

RoadNetwork InputFiles::read_roads() { return state_->roads.read(on_globe()); }

size_t InputFiles::buffer_bytes() const { return state_->context.buffer_bytes; }

size_t InputFiles::gathered_bytes() const {
  return state_->context.accented_ids.memory_bytes() + state_->listed_venues.memory_bytes();
}

void InputFiles::call_on_growth(std::function<void()> grown) {
  state_->context.grown = std::move(grown);
}

const std::vector<FileReport>& InputFiles::reports() const { return state_->context.reports; }

const std::vector<std::string>& InputFiles::warnings() const { return state_->context.warnings; }

}  // namespace kith::input
