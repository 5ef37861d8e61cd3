#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/osm/osm.h"
#include "tools/import/src/roads/tables/road_tables.h"

namespace kith::input {
namespace {

constexpr Flaw kNoDirection{
    "not a direction",
    "oneway takes 1, 0 and -1, or yes and no; `column=roads.oneway=` ignores it"};
constexpr Flaw kNotYesOrNo{"neither yes nor no"};
constexpr Flaw kNegativeTime{"a negative time or speed"};
constexpr Flaw kHugeTime{"a time past 1e15"};

// Spreadsheets write truth in their own language.
constexpr WordList kYesCells{"1 true t yes y wahr vrai verdadero verdadeiro vero waar"};
constexpr WordList kNoCells{"0 false f no n falsch faux falso onwaar"};
constexpr WordList kForwardCells{"ft forward"};
constexpr WordList kBackwardCells{"-1 tf backward reverse reversed"};
constexpr WordList kBothWaysCells{"b both unknown alternating"};

constexpr WordList kTunnelCells{"culvert covered flooded passage avalanche_protector"};

constexpr Quantity kTravelTime{
    {"- traveltime freeflowtime vdffftt fftt ftime cost duration drivetime time travel drive walk"},
    {"traveltime freeflowtime vdffftt fftt duration drivetime time"},
    seconds_in_written};
/// Traffic engineers count these in minutes or in hours, and hardly in seconds.
constexpr WordList kNamesWithoutUnit{"freeflowtime fftt"};
constexpr Quantity kTravelSpeed{{"freespeed speed -"}, {"freespeed speed"}, metres_per_second_in};

constexpr WordList kUsesOfCars{"auto car cars drive sov hov2 hov3 hov3+ motorcar vehicle"};
constexpr WordList kUsesOfBicycles{"bike bicycle cycle"};
constexpr WordList kUsesOfWalkers{"walk foot ped pedestrian"};
constexpr WordList kOtherUses{"bus truck transit rail railway tram aeroway none"};

/// In lower case, and with 1.0 as 1.
std::string as_word(std::string_view cell) {
  if (cell.size() == 1 && cell[0] <= '9') return std::string(cell);
  const auto number = any_number(cell);
  return number ? fmt::format("{}", *number + 0.0) : fold(cell);
}

/// Where OSMnx has merged ways that differ, a tag is a Python list. The first stands for all.
std::string_view first_of_list(std::string_view cell) {
  if (!cell.starts_with('[')) return cell;
  cell.remove_prefix(std::min(cell.find_first_not_of("['\" "), cell.size()));
  return take_word(cell, "'\",]");
}

}  // namespace

bool weights_are_times(const Table& table) {
  const Inputs& inputs = table.inputs();
  return table.shape().format == Format::Dimacs && inputs.cost == RoadCost::Time &&
         (!inputs.speed || inputs.time_unit);
}

TrafficReader::TrafficReader(Table& table, std::optional<double> speed_unit)
    : table_(table), inputs_(table.inputs()) {
  const Shape& shape = table.shape();
  highway_ =
      table_.use_if_there(column_called(shape, {"highway linktypename facilitytype"}), "highway");
  tunnel_ = table_.use_if_there(column_called(shape, {"tunnel"}), "tunnel");
  last_resort_ = table_.use_if_there(column_called(shape, {"lastresort"}), "last_resort");
  uses_ = shape.column(Role::Uses);
  find_directions();
  if (inputs_.cost != RoadCost::Time) {
    if (!table.is_mapped(Role::Seconds) && column_called(shape, {"seconds"}))
      table.note("The roads have seconds, but without `cost=time` they cost their length.");
    return;
  }
  find_times();
  if (shape.format != Format::Tntp) find_speeds(speed_unit);
  if (!time_ && !table.is_mapped(Role::Seconds)) refuse_unread_times();
}

void TrafficReader::refuse_unread_times() {
  for (const std::string& name : table_.shape().names) {
    const std::string key = name_key(name);
    const auto in_key = [&](const char* part) { return key.find(part) != std::string::npos; };
    if (std::ranges::none_of(
            std::array{"time", "minute", "mins", "secs", "seconds", "duration", "hours"}, in_key))
      continue;
    table_.file().refuse(
        "{} could hold the roads' times. If it does, name it with `column=TABLE.seconds=NAME`, and "
        "its unit with `time_unit`. To time the roads by speeds, give `column=TABLE.seconds=`",
        quote(name));
  }
}

/// The columns are needed even if directions are ignored, since a road may be closed both ways.
void TrafficReader::find_directions() {
  const Shape& shape = table_.shape();
  const auto find = [&](WordList keys, std::string_view role) {
    const Column column = column_called(shape, keys);
    return inputs_.two_way ? column : table_.use_if_there(column, role);
  };
  if (table_.is_mapped(Role::OneWay)) {
    oneway_ = shape.column(Role::OneWay);
  } else {
    all_one_way_ = shape.format == Format::Dimacs || shape.format == Format::Tntp;
    oneway_ = find({"oneway isoneway directed"}, "oneway");
    junction_ = find({"junction"}, "junction");
    dir_flag_ = find({"dirflag"}, "dir_flag");
    reverse_cost_ = find({"reversecost reversecosts"}, "reverse_cost");
    if (reverse_cost_) cost_ = find({"cost costs"}, "cost");
    const auto is_blank = [&](Column column) {
      return !column || (shape.sample.whole && shape.sample.column(*column).empty());
    };
    if (inputs_.one_way && !all_one_way_ && is_blank(oneway_) && is_blank(dir_flag_) &&
        is_blank(junction_) && is_blank(reverse_cost_)) {
      table_.file().refuse(
          "`one_way` needs directions, but no column is known to give them. Name one with "
          "`column=TABLE.oneway=NAME`. If each row is one direction, add a column oneway of ones");
    }
  }
  if (!oneway_) return;
  has_codes_ = reverse_cost_ || shape.name_of(*oneway_) == "one_way";
  if (inputs_.two_way) return;
  for (const std::string_view cell : shape.sample.column(*oneway_)) {
    has_letters_ |= WordList{"B b"}.has(cell);
    has_arcgis_words_ |= WordList{"FT TF ft tf"}.has(cell);
  }
}

void TrafficReader::find_times() {
  const Shape& shape = table_.shape();
  if (table_.is_mapped(Role::Seconds)) {
    time_ = shape.column(Role::Seconds);
  } else if (weights_are_times(table_)) {
    time_ = 3;
  } else {
    time_ = kTravelTime.find(shape);
    if (!time_ && shape.format == Format::Tntp && shape.width > 4) time_ = 4;
  }
  if (!table_.use_if_there(time_, "seconds")) return;
  const std::string name = shape.name_of(*time_);
  const std::string key = name_key(name);
  reverse_time_ = table_.use_if_there(column_called(shape, {"reverse" + key}), "reverse_seconds");
  for (const Column column : {time_, reverse_time_}) {
    if (column) table_.expect_numbers(*column, NumberReader::Size::Any);
  }

  std::optional<double> unit = inputs_.time_unit ? inputs_.time_unit : kTravelTime.unit_in(name);
  if (shape.type_of(*time_) == CellType::Duration) unit = 1;
  if (!unit && key == "vdffftt") unit = 60;  // as GMNS defines it
  if (!unit && (shape.format == Format::Tntp || kNamesWithoutUnit.has(key))) {
    table_.file().refuse(
        "the times in {} could be minutes or hours; say which with `time_unit=min` or "
        "`time_unit=h`",
        quote(name));
  }
  time_unit_ = unit.value_or(1);
  if (!inputs_.time_unit && key != "seconds") {
    table_.note("The times in {} were read in units of {} s.", quote(name), time_unit_);
  }
}

void TrafficReader::find_speeds(std::optional<double> unit) {
  const Shape& shape = table_.shape();
  if (highway_ && !inputs_.speed)
    maxspeed_ = table_.use_if_there(column_called(shape, {"maxspeed"}), "maxspeed");
  speed_ = table_.use_if_there(kTravelSpeed.find(shape), "speed");
  if (!speed_) return;
  table_.expect_numbers(*speed_, NumberReader::Size::Small);
  const std::string name = shape.name_of(*speed_);
  if (!inputs_.speed_unit && kTravelSpeed.unit_in(name)) unit = kTravelSpeed.unit_in(name);
  speed_unit_ = unit;
}

Traffic TrafficReader::read() {
  Traffic traffic;
  if (inputs_.cost == RoadCost::Time) {
    read_time(time_, traffic.forward);
    time_source_ = TimeSource::OwnTime;
    if (!traffic.forward.seconds) std::tie(traffic.forward.speed, time_source_) = read_speed();
    traffic.backward = {.seconds = traffic.forward.seconds, .speed = traffic.forward.speed};
    read_time(reverse_time_, traffic.backward);
  }
  if (!inputs_.two_way || oneway_ || reverse_cost_) read_directions(traffic);

  if (highway_ || tunnel_) {
    const std::string tunnel = as_word(first_of_list(optional_cell(table_, tunnel_)));
    traffic.last_resort = is_last_resort(first_of_list(optional_cell(table_, highway_)), "") ||
                          kYesCells.has(tunnel) || kTunnelCells.has(tunnel);
  }
  if (const std::string_view cell = optional_cell(table_, last_resort_); !cell.empty()) {
    traffic.last_resort = kYesCells.has(as_word(cell));
    if (!traffic.last_resort && !kNoCells.has(as_word(cell))) table_.reject(kNotYesOrNo, cell);
  }
  return traffic;
}

std::string TrafficReader::direction_word() {
  const std::string_view cell = optional_cell(table_, oneway_);
  std::string word = all_one_way_ ? "1" : as_word(cell);
  // OSMnx lists each direction that exists, so a mixed list loses nothing as one way.
  if (cell.starts_with('[')) word = word.find("true") != std::string::npos ? "1" : "0";
  if (has_letters_ && (word == "f" || word == "t")) word = word == "f" ? "ft" : "tf";
  if (has_arcgis_words_ && word == "n") word = "reversible";
  if (has_codes_ && (word == "2" || word == "3")) word = word == "2" ? "0" : "reversible";
  // Its sign tells only how the geometry is drawn.
  if (word.empty() && any_number(optional_cell(table_, dir_flag_)).value_or(0) != 0) word = "1";
  // A table with no directions at all may list a motorway's two sides as one road.
  if (word.empty() &&
      is_one_way_untagged(oneway_ ? first_of_list(optional_cell(table_, highway_)) : "",
                          first_of_list(optional_cell(table_, junction_)))) {
    word = "1";
  }

  // The first rows chose between two readings, and a later one can show that they chose wrongly.
  const bool contradicts =
      (word == "b" && took_letter_for_truth_) || ((word == "ft" || word == "tf") && took_n_for_no_);
  if (contradicts && !inputs_.two_way) {
    table_.row().refuse(
        "{} shows that the letters above it are directions, but they were read as yes and no. Move "
        "this row to the top, or write 1, -1 and 0",
        quote(cell));
  }
  took_letter_for_truth_ |= word == "f" || word == "t";
  took_n_for_no_ |= word == "n";
  return word;
}

void TrafficReader::read_directions(Traffic& traffic) {
  const std::string word = direction_word();
  if (kYesCells.has(word) || kForwardCells.has(word)) {
    traffic.backward.open = false;
  } else if (kBackwardCells.has(word)) {
    traffic.forward.open = false;
  } else if (word == "reversible") {
    traffic.forward.open = traffic.backward.open = false;
  } else if (!inputs_.two_way && !word.empty() && !kNoCells.has(word) &&
             !kBothWaysCells.has(word)) {
    table_.reject(kNoDirection, optional_cell(table_, oneway_));
  }

  // pgRouting closes a direction by a negative cost, and osm2po by one of a million.
  if (!reverse_cost_) return;
  const double there = any_number(optional_cell(table_, cost_)).value_or(0);
  const double back = any_number(optional_cell(table_, reverse_cost_)).value_or(0);
  const auto closes = [](double cost, double other) {
    return cost < 0 || (cost >= 1e6 && other >= 0 && cost > 10 * other);
  };
  if (closes(there, back)) traffic.forward.open = false;
  if (closes(back, there)) traffic.backward.open = false;
}

void TrafficReader::read_time(Column column, Passage& passage) {
  if (!column || table_.lacks(*column)) return;
  const double time = table_.number_in(*column, NumberReader::Size::Any).value_or(0) * time_unit_;
  if (time > kMaxMagnitude) table_.reject(kHugeTime, *column);
  if (time < 0 && !reverse_time_) table_.reject(kNegativeTime, *column);
  passage.open = time >= 0;
  passage.seconds = std::abs(time);
}

std::pair<double, TimeSource> TrafficReader::read_speed() {
  const double unit = inputs_.plane_unit.value_or(1);
  if (speed_ && !table_.lacks(*speed_)) {
    const double speed = table_.number_in(*speed_, NumberReader::Size::Small).value_or(0);
    if (speed < 0) table_.reject(kNegativeTime, *speed_);
    if (speed > 1e-9 && !speed_unit_) {
      table_.file().refuse("the unit of {} is not known; name it, as in `speed_unit=km/h` or mph",
                           quote(table_.shape().name_of(*speed_)));
    }
    if (speed > 1e-9) return {speed * speed_unit_.value_or(0) / unit, TimeSource::OwnSpeed};
  }
  if (inputs_.speed) return {inputs_.speed->value, TimeSource::GivenSpeed};
  const std::string_view highway = first_of_list(optional_cell(table_, highway_));
  const std::string_view maxspeed = first_of_list(optional_cell(table_, maxspeed_));
  return {speed_on(inputs_.osm_profile, highway, maxspeed) / unit, TimeSource::KindOfRoad};
}

bool TrafficReader::is_for_others() {
  if (!uses_) return false;
  const OsmProfile profile = inputs_.osm_profile;
  const WordList& own = profile == OsmProfile::Car       ? kUsesOfCars
                        : profile == OsmProfile::Bicycle ? kUsesOfBicycles
                                                         : kUsesOfWalkers;
  const std::string uses = fold(optional_cell(table_, uses_));
  bool names_others = false;
  std::string_view unknown;
  for (std::string_view rest = uses; !rest.empty();) {
    const std::string_view use = take_word(rest, " ,;|[]{}'\"");
    if (use == "all" || own.has(use)) return false;
    if (kUsesOfCars.has(use) || kUsesOfBicycles.has(use) || kUsesOfWalkers.has(use) ||
        kOtherUses.has(use)) {
      names_others = true;
    } else if (!use.empty()) {
      unknown = use;
    }
  }
  // A network may define groups of its own, in a file that is not read.
  if (unknown.empty()) return names_others;
  table_.row().refuse(
      "{} is no known use of a road. Write auto, bike or walk in its place, or keep all roads with "
      "`column=TABLE.uses=`",
      quote(unknown));
}

}  // namespace kith::input
