#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "engine/src/ingest/time_rules.h"
#include "kith/inputs.h"
#include "storage/src/base/parse_number.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/roads.h"

namespace kith {
namespace {

/// A value as it was given, and how its option shows the values that it takes, as "utc|local".
struct OptionText {
  std::string_view value;
  std::string_view takes;
};

/// Each setter returns false for a value that it cannot take.
using InputSetter = bool (*)(Inputs&, OptionText);

const input::Schema* table_called(std::string_view name) {
  const auto found = std::ranges::find(input::schemas(), name, &input::Schema::name);
  return found == input::schemas().end() ? nullptr : &*found;
}

/// The `choices` are in the order of the words that the option shows.
template <auto field, auto... choices>
bool set_choice(Inputs& inputs, OptionText text) {
  for (const auto choice : {choices...}) {
    if (take_word(text.takes, "|") != text.value) continue;
    inputs.*field = choice;
    return true;
  }
  return false;
}

/// Applies "TABLE=VALUE" to that table, and "VALUE" to all.
template <bool (*set)(TableInput&, std::string_view)>
bool set_for_tables(Inputs& inputs, OptionText text) {
  const std::string_view value = text.value;
  if (const size_t equals = value.find('='); equals != std::string_view::npos && equals > 0) {
    const input::Schema* table = table_called(value.substr(0, equals));
    return table != nullptr && set(inputs.*table->input, value.substr(equals + 1));
  }
  return std::ranges::all_of(input::schemas(), [&](const input::Schema& schema) {
    return set(inputs.*schema.input, value);
  });
}

bool set_delimiter(TableInput& table, std::string_view value) {
  static const std::map<std::string_view, std::string_view> kNames = {
      {"comma", ","}, {"semicolon", ";"}, {"tab", "\t"},
      {"\\t", "\t"},  {"space", " "},     {"bar", "|"}};
  if (kNames.contains(value)) value = kNames.at(value);
  if (value.size() != 1 || value.find_first_of("\"\r\n") == 0) return false;
  table.delimiter = value[0];
  return true;
}

bool set_decimal(TableInput& table, std::string_view value) {
  if (!WordList{"point . comma ,"}.has(value)) return false;
  table.decimal_mark = value == "point" || value == "." ? '.' : ',';
  return true;
}

bool set_encoding(TableInput& table, std::string_view value) {
  if (!input::is_known_encoding(std::string(value))) return false;
  table.encoding = value;
  return true;
}

template <auto field>
bool set_yes_or_no(TableInput& table, std::string_view value) {
  if (value != "yes" && value != "no") return false;
  table.*field = value == "yes";
  return true;
}

bool set_escape(TableInput& table, std::string_view value) {
  if (value != "quote" && value != "backslash") return false;
  table.escape = value == "quote" ? '"' : '\\';
  return true;
}

bool set_member(TableInput& table, std::string_view value) {
  if (value.find_first_not_of(", ") == std::string_view::npos) return false;
  table.member = value;
  return true;
}

bool set_column(Inputs& inputs, OptionText text) {
  const input::Schema* table = table_called(take_word(text.value, "."));
  if (table == nullptr || text.value.find('=') == std::string_view::npos) return false;
  const input::Role role = role_named(*table, take_word(text.value, "="));
  (inputs.*table->input).columns[std::string(role_name(role))] = trim(text.value);
  return true;
}

bool set_topics(Inputs& inputs, OptionText text) {
  if (!inputs.topics) inputs.topics.emplace();
  while (!text.value.empty() && text.value != "none") {
    const std::string_view topic = trim(take_word(text.value, ","));
    if (topic.empty()) return false;
    inputs.topics->emplace_back(topic);
  }
  return true;
}

bool set_time_format(Inputs& inputs, OptionText text) {
  if (!input::is_time_format(text.value)) return false;
  inputs.time_format = text.value;
  return true;
}

bool set_time_zone(Inputs& inputs, OptionText text) {
  if (!find_time_zone(text.value)) return false;
  inputs.time_zone = text.value;
  return true;
}

template <bool Inputs::* field>
bool set_switch(Inputs& inputs, OptionText text) {
  if (!text.value.empty() && !WordList{"yes true no false"}.has(text.value)) return false;
  inputs.*field = text.value != "no" && text.value != "false";
  return true;
}

/// Takes a unit's name, or its size as a number.
template <auto field, std::optional<double> (*size_of)(std::string_view)>
bool set_unit(Inputs& inputs, OptionText text) {
  const double unit = size_of(text.value).value_or(input::plain_number(text.value).value_or(0));
  if (unit > 0) inputs.*field = unit;
  return unit > 0;
}

bool set_length_unit(Inputs& inputs, OptionText text) {
  if (text.value == "measure") {
    inputs.length_unit = 0;
    return true;
  }
  if (!set_unit<&Inputs::length_unit, input::metres_in_written>(inputs, text)) return false;
  inputs.length_unit->in_metres = !input::plain_number(text.value);
  return true;
}

bool set_speed(Inputs& inputs, OptionText text) {
  const std::optional<double> speed = input::parse_speed(text.value, 1);
  if (speed) inputs.speed = Length(*speed, !input::plain_number(text.value));
  return speed.has_value();
}

bool set_max_bad_rows(Inputs& inputs, OptionText text) {
  const auto rows = parse_number<uint64_t>(text.value);
  if (rows) inputs.max_bad_rows = rows;
  return rows.has_value();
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
    {{"escape", "[TABLE=]quote|backslash", "What stands before a quote inside quotes"},
     set_for_tables<set_escape>},
    {{"decimal", "[TABLE=]point|comma", "The decimal mark"}, set_for_tables<set_decimal>},
    {{"encoding", "[TABLE=]NAME", "The text's encoding, by any name that iconv knows"},
     set_for_tables<set_encoding>},
    {{"header", "[TABLE=]yes|no", "Whether a header stands above the rows"},
     set_for_tables<set_yes_or_no<&TableInput::header>>},
    {{"verbatim", "[TABLE=]yes|no",
      "Take names and labels as they stand, even NA or Total, as in an export"},
     set_for_tables<set_yes_or_no<&TableInput::verbatim>>},
    {{"member", "[TABLE=]NAME", "The file to read in a zip or tar archive that holds several"},
     set_for_tables<set_member>},
    {{"coordinates", "globe|planar", "Whether x and y are longitude and latitude"},
     set_choice<&Inputs::coordinates, Coordinates::Globe, Coordinates::Planar>},
    {{"plane-unit", "m|km|mi|ft|METRES",
      "The unit of planar x and y, without which no limit there may have a unit"},
     set_unit<&Inputs::plane_unit, input::metres_in_written>},
    {{"length-unit", "m|km|mi|ft|FACTOR|measure",
      "The unit of the roads' lengths; measure ignores them"},
     set_length_unit},
    {{"date-order", "day-first|month-first|year-first", "How to read dates such as 01/02/2024"},
     set_choice<&Inputs::date_order, DateOrder::DayFirst, DateOrder::MonthFirst,
                DateOrder::YearFirst>},
    {{"time-format", "FORMAT|unix-s|unix-ms|unix-us|unix-ns|spreadsheet",
      "How the times are written, as in %d/%m/%Y %H:%M, or what their numbers count"},
     set_time_format},
    {{"offset-unit", "h|min|s|hhmm|javascript", "What the numbers in a column of offsets count"},
     set_choice<&Inputs::offset_unit, OffsetUnit::Hours, OffsetUnit::Minutes, OffsetUnit::Seconds,
                OffsetUnit::HoursAndMinutes, OffsetUnit::JavaScript>},
    {{"time-zone", "AREA/CITY|+HH:MM",
      "Where the check-ins were made, such as America/New_York; days and hours go by its clock"},
     set_time_zone},
    {{"clock", "utc|local", "What the times that have no offset show"},
     set_choice<&Inputs::clock, Clock::Utc, Clock::Local>},
    {{"ids", "text|numbers", "Whether 1072.0 and 1,072 are the id 1072 (default: text)"},
     set_choice<&Inputs::ids, IdKind::Text, IdKind::Numbers>},
    {{"osm-profile", "car|foot|bicycle", "Which of OpenStreetMap's ways are roads (default: car)"},
     set_choice<&Inputs::osm_profile, OsmProfile::Car, OsmProfile::Foot, OsmProfile::Bicycle>},
    {{"max-bad-rows", "N", "How many bad rows a file may have (default: 1% of its rows)"},
     set_max_bad_rows},
    {{"two-way", "",
      "Ignore the roads' directions (default: a distance is the mean of there and back)"},
     set_switch<&Inputs::two_way>},
    {{"one-way", "", "Insist on directions, and stop if the roads have none"},
     set_switch<&Inputs::one_way>},
    {{"cost", "length|time", "What a road costs, and so what distances measure (default: length)"},
     set_choice<&Inputs::cost, RoadCost::Length, RoadCost::Time>},
    {{"speed", "SPEED", "For roads with no time of their own, as in 5km/h, 30mph or 1.4m/s"},
     set_speed},
    {{"time-unit", "s|min|h|FACTOR", "The unit of the roads' times, if their header does not say"},
     set_unit<&Inputs::time_unit, input::seconds_in_written>},
    {{"speed-unit", "km/h|mph|m/s", "The unit of the roads' speeds, if their header does not say"},
     set_unit<&Inputs::speed_unit, input::metres_per_second_in>},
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

TableInput& input_table(Inputs& inputs, std::string_view name) {
  std::string dashed(name);
  std::ranges::replace(dashed, '_', '-');
  if (const input::Schema* table = table_called(dashed)) return inputs.*table->input;
  throw Error(ErrorKind::InvalidArgument, fmt::format("there is no table {}", quote(name)));
}

void set_input_option(Inputs& inputs, std::string_view name, std::string_view value) {
  for (const auto& [option, set] : kInputSettings) {
    if (option.name != name) continue;
    if (set(inputs, {value, option.value})) return;
    const bool has_table = option.value.find("TABLE") != std::string_view::npos;
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("{} takes {}, not {}{}", input::mention(name),
                            option.value.empty() ? "yes or no" : option.value, quote(value),
                            has_table ? ". TABLE is friends, checkins, venues, actions, items, "
                                        "keywords, users, roads or road-nodes"
                                      : ""));
  }
  throw Error(ErrorKind::InvalidArgument, fmt::format("there is no input option {}", quote(name)));
}

}  // namespace kith
