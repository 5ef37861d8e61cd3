#include "tools/import/src/input_files.h"

#include <system_error>
#include <utility>

#include "tools/import/src/table/points.h"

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
}

}  // namespace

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
  check_road_options(inputs);
}

bool InputFiles::on_globe(std::optional<bool> in_doubt) {
  if (!on_globe_) on_globe_ = find_on_globe(in_doubt);
  return *on_globe_;
}

bool InputFiles::find_on_globe(std::optional<bool> in_doubt) {
  const Inputs& inputs = context_.inputs;
  if (inputs.coordinates) return inputs.coordinates == Coordinates::Globe;
  const Table* visits = checkins_.given() && has_points(checkins_.first().shape())
                            ? &checkins_.first()
                        : venues_.given() && has_points(venues_.first().shape()) ? &venues_.first()
                                                                                 : nullptr;
  if ((visits != nullptr && visits->shape().has(Role::Lat)) || roads_.are_in_degrees()) return true;
  if (inputs.plane_unit) return false;

  // Only x and y, or nothing, is named. Points that cannot be degrees show that it is a plane.
  const Table* doubtful = nullptr;
  for (const Table* table : {roads_.nodes(), visits}) {
    if (table == nullptr || table->shape().sample.rows.empty()) continue;
    if (!could_be_degrees(table->shape())) return false;
    doubtful = table;
  }
  if (doubtful == nullptr || in_doubt) return in_doubt.value_or(false);
  doubtful->file().refuse(
      "x and y could be degrees or planar; say which with `coordinates=globe` or "
      "`coordinates=planar`");
}

const std::vector<std::string>& InputFiles::topics() {
  if (!topics_) {
    if (friends_.given()) topic_columns_ = find_topics(friends_, context_);
    topics_ = names_of(topic_columns_);
  }
  return *topics_;
}

void InputFiles::read_rows(RowSink& sink, bool strict_times) {
  if (friends_.given()) sink.set_topics(topics());
  context_.sink = &sink;
  context_.count_memory();
  read_friends(sink);
  read_checkins(sink, strict_times);
  read_keywords(sink);
  read_users(sink);
}

void InputFiles::read_friends(RowSink& sink) {
  topics();
  friends_.for_each([&](Table& table) { read_arcs(table, topic_columns_, sink); });
}

void InputFiles::read_checkins(RowSink& sink, bool strict_times) {
  venues_.for_each([&](Table& table) { read_venue_rows(table, on_globe(), sink.venues); });
  checkins_.for_each([&](Table& table) {
    read_checkin_rows(table, venues_.given(), on_globe(), strict_times, sink);
  });
  std::exchange(sink.venues, {});  // No later row needs their memory.
}

void InputFiles::read_keywords(RowSink& sink) {
  keywords_.for_each([&](Table& table) { read_keyword_rows(table, sink); });
}

void InputFiles::read_users(RowSink& sink) {
  if (!users_.given()) return;
  const std::vector<std::string> columns = names_of(find_attributes(users_.first()));
  sink.set_columns(columns);
  users_.for_each([&](Table& table) { read_user_rows(table, columns, sink); });
}

}  // namespace kith::input
