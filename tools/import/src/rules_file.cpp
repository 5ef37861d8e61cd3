#include "tools/import/src/rules_file.h"

#include <fmt/format.h>

#include <fstream>
#include <string>

#include "engine/src/common/rules.h"
#include "engine/src/common/word_lists.h"
#include "engine/src/ingest/refuse.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/schema.h"

namespace kith::input {
namespace {

constexpr uintmax_t kMostRulesBytes = uintmax_t{1} << 20;

void read_rule_line(std::string_view line, Rules& rules, Inputs& layout) {
  if (line.starts_with("\ufeff")) line.remove_prefix(3);
  if (trim(line).empty() || trim(line).starts_with('#')) return;
  const std::string_view name = trim(take_word(line, "="));
  if (read_rule(name, trim(line), rules)) return;
  if (!WordList{"coordinates length-unit time-unit offset-unit topics column verbatim"}.has(name)) {
    refuse_input("there is no rule {}", quote(name));
  }
  set_input_option(layout, name, trim(line));
}

}  // namespace

bool is_from_folder(const TableInput& table, const std::filesystem::path& folder) {
  return table.paths.size() == 1 && table.paths[0] == folder / table.paths[0].filename();
}

Rules rules_in(const Inputs& inputs) {
  Rules rules{.time_zone = inputs.time_zone,
              .clock = inputs.clock,
              .ids = inputs.ids,
              .plane_unit = inputs.plane_unit,
              .speed = inputs.speed};
  if (inputs.cost != RoadCost::Length) rules.cost = inputs.cost;
  if (inputs.two_way || inputs.one_way) rules.two_way = inputs.two_way;
  if (inputs.osm_profile != OsmProfile::Car) rules.osm_profile = inputs.osm_profile;
  return rules;
}

void follow_rules(const Rules& rules, Inputs& inputs) {
  inputs.time_zone = rules.time_zone;
  inputs.clock = rules.clock;
  if (!inputs.ids) inputs.ids = rules.ids;
  inputs.plane_unit = rules.plane_unit;
  inputs.cost = rules.cost.value_or(RoadCost::Length);
  inputs.two_way = rules.two_way == true;
  if (inputs.cost == RoadCost::Time) inputs.speed = rules.speed;
  inputs.osm_profile = rules.osm_profile.value_or(OsmProfile::Car);
}

std::optional<Rules> read_rules_file(Inputs& inputs, const Rules& given) {
  const std::filesystem::path path = inputs.folder / kRulesFile;
  std::error_code missing;
  if (inputs.folder.empty() || !is_regular_file(path, missing)) return std::nullopt;
  if (file_size(path, missing) > kMostRulesBytes)
    refuse_input("{} is too long to be the rules of an export", quote(path.string()));

  Rules rules;
  Inputs layout;
  std::ifstream file(path);
  size_t number = 0;
  for (std::string line; std::getline(file, line);) {
    try {
      ++number;
      for (std::string_view rest = line; !rest.empty();)
        read_rule_line(take_word(rest, "\r"), rules, layout);
    } catch (const Error& error) {
      refuse_input("{}:{}: {}", path.string(), number, error.what());
    }
  }
  if (!file.eof()) throw Error(ErrorKind::Io, fmt::format("cannot read {}", quote(path.string())));
  // Every export writes this line after the rules, so a file without it has lost some.
  if (!layout.coordinates) {
    refuse_input("{} is cut short, since it names no coordinates. Export again, or remove it",
                 quote(path.string()));
  }

  for (const Schema& schema : schemas()) {
    TableInput& table = inputs.*schema.input;
    if (!is_from_folder(table, inputs.folder)) continue;
    table.columns.merge((layout.*schema.input).columns);
    table.verbatim = table.verbatim || (layout.*schema.input).verbatim;
  }
  if (!inputs.topics && is_from_folder(inputs.friends, inputs.folder))
    inputs.topics = layout.topics;
  // Other friends may have a topic of their own under the name of a learnt one.
  if (!inputs.friends.paths.empty() && !is_from_folder(inputs.friends, inputs.folder)) {
    rules.learnt_influence.reset();
    rules.learnt_topics.reset();
  }
  if (!inputs.length_unit && is_from_folder(inputs.roads, inputs.folder))
    inputs.length_unit = layout.length_unit;
  const bool is_timed = laid_over(given, rules).cost == RoadCost::Time;
  if (is_timed && !inputs.time_unit && is_from_folder(inputs.roads, inputs.folder))
    inputs.time_unit = layout.time_unit;
  if (!inputs.offset_unit && is_from_folder(inputs.checkins, inputs.folder))
    inputs.offset_unit = layout.offset_unit;
  if (!inputs.coordinates) inputs.coordinates = layout.coordinates;
  // The tables hold the ids as they are stored, whatever rule later rows are read by.
  if (!inputs.ids) inputs.ids = IdKind::Text;
  return rules;
}

}  // namespace kith::input
