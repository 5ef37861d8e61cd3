#include "engine/src/input/input_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "engine/src/input/cells/times.h"
#include "engine/src/input/readers/named_columns.h"
#include "engine/src/input/readers/readers.h"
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
                fmt::format("`{}`: there is no file {}", table, shown_path(path)));
  }
  if (type == std::filesystem::file_type::directory && parts_in(path).empty()) {
    throw Error(ErrorKind::BadInput, fmt::format("`{}`: {} is a directory; name the files in it",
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
  time_zone_called(inputs.time_zone.value_or(""));
  check_road_options(inputs);
}

}  // namespace

TimeRules::Zone time_zone_called(std::string_view name) {
  if (name.empty()) return std::nullopt;
  if (TimeRules::Zone zone = find_time_zone(name)) return zone;
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("unknown time_zone {}: give a name of the tz database, such as "
                          "America/New_York, or an offset such as -05:00",
                          quote(name)));
}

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

  bool find_on_globe(std::optional<bool> in_doubt) {
    const Inputs& inputs = context.inputs;
    if (inputs.coordinates) return inputs.coordinates == Coordinates::Globe;
    const Table* visits = checkins.given() && has_points(checkins.first().shape())
                              ? &checkins.first()
                          : venues.given() && has_points(venues.first().shape()) ? &venues.first()
                                                                                 : nullptr;
    if ((visits != nullptr && visits->shape().has(Role::Lat)) || roads.are_in_degrees())
      return true;
    if (inputs.plane_unit) return false;

    // Only x and y, or nothing, is named. Points that cannot be degrees show that it is a plane.
    const Table* doubtful = nullptr;
    for (const Table* table : {roads.nodes(), visits}) {
      if (table == nullptr || table->shape().sample.rows.empty()) continue;
      if (!could_be_degrees(table->shape())) return false;
      doubtful = table;
    }
    if (doubtful == nullptr || in_doubt) return in_doubt.value_or(false);
    doubtful->subject().refuse(
        "x and y could be degrees or planar; say which with `coordinates=globe` or "
        "`coordinates=planar`");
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

bool InputFiles::on_globe(std::optional<bool> in_doubt) {
  if (!state_->on_globe) state_->on_globe = state_->find_on_globe(in_doubt);
  return *state_->on_globe;
}

void InputFiles::read_checkins(TimeRules& rules, bool strict_times, const Sink<CheckinRow>& sink) {
  State& state = *state_;
  Venues& venues = state.listed_venues;
  state.venues.for_each([&](Table& table) { venues.read(table, on_globe()); });
  state.checkins.for_each([&](Table& table) {
    read_checkin_rows(table, state.context.inputs, state.venues.given() ? &venues : nullptr,
                      on_globe(), rules, strict_times, sink);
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
