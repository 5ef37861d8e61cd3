#include "tools/import/src/input_files.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>
#include <system_error>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "storage/src/layout/model/text.h"

namespace kith::input {
namespace {

void check_path(const std::filesystem::path& path, std::string_view table) {
  std::error_code ignored;
  const auto type = std::filesystem::status(path, ignored).type();
  if (type == std::filesystem::file_type::not_found) {
    throw Error(ErrorKind::NotFound,
                fmt::format("{}: there is no file {}", mention(table), shown_path(path)));
  }
  if (type == std::filesystem::file_type::directory && parts_in(path).empty()) {
    refuse_input("{}: {} is a directory; name the files in it", mention(table), shown_path(path));
  }
}

void check_road_options(const Inputs& inputs) {
  const auto is_in_range = [](double value) { return value >= 1e-9 && value <= 1e9; };
  const double length_unit = inputs.length_unit.value_or(1).value;
  require_option(!inputs.one_way || !inputs.two_way, "give `one_way` or `two_way`, not both");
  require_option(is_in_range(inputs.plane_unit.value_or(1)),
                 "`plane_unit` must lie between 1e-9 and 1e9 metres");
  require_option(length_unit >= 0 && length_unit <= kMaxMagnitude,
                 "`length_unit` must lie between 0 and 1e15");
  const auto check_timing = [&](const std::string& option, double value) {
    require_option(is_in_range(value), option + " must lie between 1e-9 and 1e9");
    require_option(inputs.cost == RoadCost::Time,
                   option + " counts only where the cost is time: add `cost=time`");
  };
  if (inputs.speed) check_timing("`speed`", inputs.speed->value);
  if (inputs.time_unit) check_timing("`time_unit`", *inputs.time_unit);
  if (inputs.speed_unit) check_timing("`speed_unit`", *inputs.speed_unit);
}

}  // namespace

void find_tables_in_folder(Inputs& inputs, bool with_map) {
  const std::filesystem::path& folder = inputs.folder;
  if (folder.empty()) return;
  std::error_code ignored;
  if (!is_directory(folder, ignored)) {
    throw Error(ErrorKind::NotFound, "there is no folder " + quote(folder.string()));
  }
  for (const Schema& schema : schemas()) {
    std::vector<std::filesystem::path>& paths = (inputs.*schema.input).paths;
    if ((inputs.*schema.input).is_given() || (schema.is_of_map() && !with_map)) continue;
    for (const char* ending : {"", ".gz", ".zst", ".bz2", ".xz"}) {
      const std::filesystem::path path = folder / (std::string(schema.file) + ending);
      if (exists(path, ignored)) paths.push_back(path);
    }
    require_option(paths.size() <= 1,
                   fmt::format("{} holds {} in two forms; choose one with {}",
                               quote(folder.string()), schema.file, mention(schema.name)));
  }
}

void refuse_unread_map(const Inputs& inputs) {
  constexpr std::array kWordsForMaps = {"road", "street", "edge", "link", "ways",
                                        "node", ".osm",   ".pbf", ".gr",  ".tntp"};
  if (inputs.folder.empty() || inputs.roads.is_given()) return;
  std::set<std::string> unread;
  std::error_code ignored;
  for (const auto& file : std::filesystem::directory_iterator(inputs.folder, ignored)) {
    const std::string name = fold(file.path().filename().string());
    const auto in_name = [&](const char* word) { return name.find(word) != std::string::npos; };
    const auto is_file = [&](const auto& path) { return equivalent(path, file.path(), ignored); };
    const auto reads_it = [&](const Schema& schema) {
      return std::ranges::any_of((inputs.*schema.input).paths, is_file);
    };
    if (file.is_regular_file(ignored) && std::ranges::any_of(kWordsForMaps, in_name) &&
        std::ranges::none_of(schemas(), reads_it)) {
      unread.insert(quote(file.path().filename().string()));
    }
  }
  if (unread.empty()) return;
  refuse_input(
      "the folder has no roads.csv, but it has {}. Name a map with `roads`. To measure straight "
      "lines, leave out `folder` and name each table's file",
      fmt::join(unread, " and "));
}

InputFiles::InputFiles(const Inputs& inputs, const Workers& workers, BadRowSink keep_bad_row,
                       Opener opener)
    : context_{inputs, workers, std::move(keep_bad_row), std::move(opener)} {
  size_t from_standard_input = 0;
  for (const Schema& schema : schemas()) {
    const TableInput& table = inputs.*schema.input;
    for (const auto& mapping : table.columns) role_named(schema, mapping.first);
    for (const std::filesystem::path& path : table.paths) {
      from_standard_input += path == "-" ? 1 : 0;
      if (!context_.opener && path != "-") check_path(path, schema.name);
    }
  }
  require_option(from_standard_input <= 1, "only one file can come from standard input");
  require_option(inputs.time_format.empty() || is_time_format(inputs.time_format),
                 "`time_format` needs a year, such as %Y, or must name a unit, such as unix-ms");
  check_road_options(inputs);
}

bool InputFiles::on_globe(std::optional<bool> in_doubt) {
  if (!on_globe_) on_globe_ = find_on_globe(in_doubt);
  return *on_globe_;
}

const Table* InputFiles::table_with_points() {
  for (Parts* parts : {&checkins_, &venues_}) {
    if (parts->given() && input::has_points(parts->first().shape())) return &parts->first();
  }
  return nullptr;
}

bool InputFiles::find_on_globe(std::optional<bool> in_doubt) {
  const Inputs& inputs = context_.inputs;
  // Opening a frame tells its CRS.
  for (Parts* parts : {&checkins_, &venues_, &nodes_, &roads_}) {
    if (parts->given() && !parts->has_files()) parts->first();
  }
  if (inputs.coordinates && !context_.crs) return inputs.coordinates == Coordinates::Globe;
  const Table* visits = table_with_points();
  const bool has_degrees =
      (visits != nullptr && visits->shape().has(Role::Lat)) || map_is_in_degrees(roads_, nodes_);
  if (context_.crs)
    return follow_crs(*context_.crs, has_degrees || inputs.coordinates == Coordinates::Globe);
  if (has_degrees) return true;
  if (inputs.plane_unit) return false;

  // Only x and y, or nothing, is named. Points that cannot be degrees show that it is a plane.
  const Table* doubtful = nullptr;
  const Table* nodes = nodes_.given() ? &nodes_.first() : nullptr;
  for (const Table* table : {nodes, visits}) {
    if (table == nullptr || table->shape().sample.rows.empty()) continue;
    if (!could_be_degrees(table->shape())) return false;
    doubtful = table;
  }
  if (doubtful == nullptr || in_doubt) return in_doubt.value_or(false);
  doubtful->file().refuse(
      "x and y could be degrees or planar; say which with `coordinates=globe` or "
      "`coordinates=planar`");
}

bool InputFiles::follow_crs(const Crs& crs, bool has_degrees) const {
  const Inputs& inputs = context_.inputs;
  if (crs.in_degrees) return inputs.coordinates != Coordinates::Planar;
  if (has_degrees) {
    refuse_input(
        "a frame is in {}, and the other points are in degrees. Convert it with to_crs(4326)",
        quote(crs.name));
  }
  if (crs.metres || inputs.plane_unit) return false;
  refuse_input(
      "a frame is in {}, whose unit is unknown or no true length. Convert it with to_crs(4326), or "
      "give the metres in one unit there with `plane_unit`",
      quote(crs.name));
}

void InputFiles::read_rows(RowSink& sink) {
  std::vector<NamedColumn> topics;
  if (friends_.given()) {
    topics = find_topics(friends_.first());
    sink.set_topics(names_of(topics));
  }
  context_.sink = &sink;
  context_.count_memory();
  friends_.for_each([&](Table& table) { read_arcs(table, topics, sink); });

  venues_.for_each([&](Table& table) { read_venue_rows(table, on_globe(), sink.venues); });
  checkins_.for_each(
      [&](Table& table) { read_checkin_rows(table, venues_.given(), on_globe(), sink); });

  items_.for_each([&](Table& table) { read_item_rows(table, sink); });
  actions_.for_each([&](Table& table) { read_action_rows(table, sink); });

  keywords_.for_each([&](Table& table) { read_keyword_rows(table, sink); });
  if (!users_.given()) return;
  const std::vector<std::string> columns = names_of(find_attributes(users_.first()));
  sink.set_columns(columns);
  users_.for_each([&](Table& table) { read_user_rows(table, columns, sink); });
}

}  // namespace kith::input
