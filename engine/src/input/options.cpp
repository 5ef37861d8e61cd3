#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "engine/src/input/bytes/encoding.h"
#include "engine/src/input/cells/times.h"
#include "engine/src/input/roads/road_options.h"
#include "engine/src/input/schemas.h"
#include "kith/inputs.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

/// Each setter returns false for a value that it cannot take.
using InputSetter = bool (*)(Inputs&, std::string_view);

template <class Target, class Value>
bool choose_word(Target& target, std::string_view word,
                 std::initializer_list<std::pair<std::string_view, Value>> choices) {
  const auto found =
      std::ranges::find(choices, word, [](const auto& choice) { return choice.first; });
  if (found != choices.end()) target = found->second;
  return found != choices.end();
}

TableInput* table_called(Inputs& inputs, std::string_view name) {
  for (const input::Schema& schema : input::schemas()) {
    if (schema.name == name) return &(inputs.*schema.input);
  }
  return nullptr;
}

/// Applies "TABLE=VALUE" to that table, and "VALUE" to all.
template <bool (*set)(TableInput&, std::string_view)>
bool set_for_tables(Inputs& inputs, std::string_view value) {
  if (const size_t equals = value.find('='); equals != std::string_view::npos && equals > 0) {
    TableInput* table = table_called(inputs, value.substr(0, equals));
    return table != nullptr && set(*table, value.substr(equals + 1));
  }
  return std::ranges::all_of(input::schemas(), [&](const input::Schema& schema) {
    return set(inputs.*schema.input, value);
  });
}

bool set_delimiter(TableInput& table, std::string_view value) {
  if (value.size() == 1 && value.find_first_of("\"\r\n") == std::string_view::npos) {
    table.delimiter = value[0];
    return true;
  }
  return choose_word<std::optional<char>, char>(table.delimiter, value,
                                                {{"comma", ','},
                                                 {"semicolon", ';'},
                                                 {"tab", '\t'},
                                                 {"\\t", '\t'},
                                                 {"space", ' '},
                                                 {"bar", '|'}});
}

bool set_decimal(TableInput& table, std::string_view value) {
  return choose_word<std::optional<char>, char>(
      table.decimal_mark, value, {{"point", '.'}, {".", '.'}, {"comma", ','}, {",", ','}});
}

bool set_encoding(TableInput& table, std::string_view value) {
  if (!input::is_known_encoding(std::string(value))) return false;
  table.encoding = value;
  return true;
}

bool set_header(TableInput& table, std::string_view value) {
  return choose_word<std::optional<bool>, bool>(table.header, value,
                                                {{"yes", true}, {"no", false}});
}

bool set_member(TableInput& table, std::string_view value) {
  if (value.find_first_not_of(", ") == std::string_view::npos) return false;
  table.member = value;
  return true;
}

bool set_column(Inputs& inputs, std::string_view value) {
  const size_t dot = value.find('.');
  const size_t equals = value.find('=', dot);
  if (equals == std::string_view::npos) return false;
  for (const input::Schema& schema : input::schemas()) {
    if (schema.name != value.substr(0, dot)) continue;
    const input::Role role = role_named(schema, value.substr(dot + 1, equals - dot - 1));
    (inputs.*schema.input).columns[std::string(role_name(role))] = trim(value.substr(equals + 1));
    return true;
  }
  return false;
}

bool set_topics(Inputs& inputs, std::string_view value) {
  if (!inputs.topics) inputs.topics.emplace();
  while (!value.empty() && value != "none") {
    const std::string_view topic = value.substr(0, value.find(','));
    if (trim(topic).empty()) return false;
    inputs.topics->emplace_back(trim(topic));
    value.remove_prefix(std::min(topic.size() + 1, value.size()));
  }
  return true;
}

bool set_coordinates(Inputs& inputs, std::string_view value) {
  return choose_word<std::optional<Coordinates>, Coordinates>(
      inputs.coordinates, value, {{"globe", Coordinates::Globe}, {"planar", Coordinates::Planar}});
}

bool set_date_order(Inputs& inputs, std::string_view value) {
  return choose_word<std::optional<DateOrder>, DateOrder>(
      inputs.date_order, value,
      {{"day-first", DateOrder::DayFirst}, {"month-first", DateOrder::MonthFirst}});
}

bool set_time_zone(Inputs& inputs, std::string_view value) {
  if (!input::find_time_zone(value)) return false;
  inputs.time_zone = value;
  return true;
}

bool set_clock(Inputs& inputs, std::string_view value) {
  return choose_word<std::optional<Clock>, Clock>(inputs.clock, value,
                                                  {{"utc", Clock::Utc}, {"local", Clock::Local}});
}

bool set_ids(Inputs& inputs, std::string_view value) {
  return choose_word<std::optional<IdKind>, IdKind>(
      inputs.ids, value, {{"text", IdKind::Text}, {"numbers", IdKind::Numbers}});
}

template <bool Inputs::* field>
bool set_switch(Inputs& inputs, std::string_view value) {
  return choose_word<bool, bool>(
      inputs.*field, value,
      {{"", true}, {"yes", true}, {"true", true}, {"no", false}, {"false", false}});
}

bool set_max_bad_rows(Inputs& inputs, std::string_view value) {
  uint64_t rows = 0;
  const auto [end, failure] = std::from_chars(value.data(), value.data() + value.size(), rows);
  if (failure != std::errc() || end != value.data() + value.size()) return false;
  inputs.max_bad_rows = rows;
  return true;
}

struct InputSetting {
  InputOption option;
  InputSetter set;
};

constexpr auto kInputSettings = std::to_array<InputSetting>({
    {{"column", "TABLE.ROLE=COLUMN",
      "Maps a column by name or position, as in checkins.user=member; empty leaves it out"},
     set_column},
    {{"topics", "COLUMN,...|none",
      "The friends' columns that are topics, with % after one that runs from 0 to 100 (default: "
      "all that hold probabilities)"},
     set_topics},
    {{"delimiter", "[TABLE=]CHARACTER", "What divides the cells: a character, tab or space"},
     set_for_tables<set_delimiter>},
    {{"decimal", "[TABLE=]point|comma", "The decimal mark"}, set_for_tables<set_decimal>},
    {{"encoding", "[TABLE=]NAME", "The text's encoding, by any name that iconv knows"},
     set_for_tables<set_encoding>},
    {{"header", "[TABLE=]yes|no", "Whether a header stands above the rows"},
     set_for_tables<set_header>},
    {{"member", "[TABLE=]NAME", "The file to read in a zip or tar archive that holds several"},
     set_for_tables<set_member>},
    {{"coordinates", "globe|planar", "Whether x and y are longitude and latitude"},
     set_coordinates},
    {{"plane-unit", "m|km|mi|ft|METRES",
      "The unit of planar x and y, without which no limit there may have a unit"},
     input::set_plane_unit},
    {{"length-unit", "m|km|mi|ft|FACTOR|measure",
      "The unit of the roads' lengths; measure ignores them"},
     input::set_length_unit},
    {{"date-order", "day-first|month-first", "How to read dates such as 01/02/2024"},
     set_date_order},
    {{"time-zone", "AREA/CITY|+HH:MM",
      "Where the check-ins were made, such as America/New_York; days and hours go by its clock"},
     set_time_zone},
    {{"clock", "utc|local", "What the times that have no offset show"}, set_clock},
    {{"ids", "text|numbers", "Whether 1072.0 and 1,072 are the id 1072 (default: text)"}, set_ids},
    {{"osm-profile", "car|foot|bicycle", "Which of OpenStreetMap's ways are roads (default: car)"},
     input::set_osm_profile},
    {{"max-bad-rows", "N", "How many bad rows a file may have (default: 1% of its rows)"},
     set_max_bad_rows},
    {{"two-way", "",
      "Ignore the roads' directions (default: a distance is the mean of there and back)"},
     set_switch<&Inputs::two_way>},
    {{"one-way", "", "Insist on directions, and stop if the roads have none"},
     set_switch<&Inputs::one_way>},
    {{"cost", "length|time", "What a road costs, and so what distances measure (default: length)"},
     input::set_cost},
    {{"speed", "SPEED", "For roads with no time of their own, as in 5km/h, 30mph or 1.4m/s"},
     input::set_speed},
    {{"time-unit", "s|min|h|FACTOR", "The unit of the roads' times, if their header does not say"},
     input::set_time_unit},
});

}  // namespace

std::span<const InputOption> input_options() {
  static constexpr auto kOptions = [] {
    std::array<InputOption, kInputSettings.size()> options;
    std::ranges::transform(kInputSettings, options.begin(), &InputSetting::option);
    return options;
  }();
  return kOptions;
}

void set_input_option(Inputs& inputs, std::string_view name, std::string_view value) {
  for (const auto& [option, set] : kInputSettings) {
    if (option.name != name) continue;
    if (set(inputs, value)) return;
    const bool has_table = option.value.find("TABLE") != std::string_view::npos;
    throw Error(
        ErrorKind::InvalidArgument,
        fmt::format(
            "`{}` takes {}, not {}{}", name, option.value.empty() ? "yes or no" : option.value,
            quote(value),
            has_table ? ". TABLE is friends, checkins, venues, keywords, users, roads or road-nodes"
                      : ""));
  }
  throw Error(ErrorKind::InvalidArgument, fmt::format("there is no input option {}", quote(name)));
}

}  // namespace kith
