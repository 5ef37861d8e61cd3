// The columns of the tables of members and ties.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>

#include "tools/formats/command_formats.h"
#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/text/json_reader.h"

namespace kith::formats {
namespace {

using Members = std::vector<Column<MemberFit>>;

/// Names that some format puts beside the members' own columns.
constexpr auto kReservedColumns =
    std::to_array<std::string_view>({"id", "user", "proven", "kind", "label", "count"});

template <typename Value>
struct Cell {
  static constexpr CellType kType = std::is_same_v<Value, bool> ? CellType::Boolean
                                    : std::is_integral_v<Value> ? CellType::Integer
                                                                : CellType::Text;
  static constexpr const char* kFormat = kType == CellType::Boolean   ? ArrowColumn::kBoolean
                                         : kType == CellType::Integer ? ArrowColumn::kInteger
                                                                      : ArrowColumn::kText;
  static std::string text(const Value& value) { return fmt::to_string(value); }
  static void add(ArrowColumn& column, const Value& value) {
    if constexpr (kType == CellType::Boolean) {
      column.add_boolean(value);
    } else if constexpr (kType == CellType::Integer) {
      column.add_integer(static_cast<int64_t>(value));
    } else {
      value.empty() ? column.add_null() : column.add_text(value);
    }
  }
};
template <>
struct Cell<double> {
  static constexpr CellType kType = CellType::Real;
  static std::string text(double value) {
    return std::isfinite(value) ? fmt::format("{:.10g}", value) : "";
  }
  static constexpr const char* kFormat = ArrowColumn::kReal;
  static void add(ArrowColumn& column, double value) {
    std::isnan(value) ? column.add_null() : column.add_real(value);
  }
};
template <>
struct Cell<std::vector<std::string>> {
  static constexpr CellType kType = CellType::Text;
  static constexpr const char* kFormat = ArrowColumn::kList;
  static std::string text(const std::vector<std::string>& items) {
    return fmt::format("{}", fmt::join(items, ";"));
  }
  static void add(ArrowColumn& column, const std::vector<std::string>& items) {
    for (const std::string& item : items) column.items[0].add_text(item);
    column.end_list();
  }
};
template <typename Value>
struct Cell<std::optional<Value>> : Cell<Value> {
  static std::string text(const std::optional<Value>& value) {
    return value ? Cell<Value>::text(*value) : "";
  }
  static void add(ArrowColumn& column, const std::optional<Value>& value) {
    value ? Cell<Value>::add(column, *value) : column.add_null();
  }
};

/// `get` takes the row, the result, or both. The column's type follows from what it returns.
template <typename Row, typename Get>
void add(std::vector<Column<Row>>& columns, std::string name, Get get) {
  const auto value = [get = std::move(get)](const Result& result, const Row& row) {
    if constexpr (std::is_invocable_v<Get, const Row&>) {
      return std::invoke(get, row);
    } else if constexpr (std::is_invocable_v<Get, const Result&>) {
      return std::invoke(get, result);
    } else {
      return get(result, row);
    }
  };
  using Own = Cell<std::invoke_result_t<decltype(value), const Result&, const Row&>>;
  columns.push_back(
      {std::move(name), Own::kType,
       [value](const Result& result, const Row& row) { return Own::text(value(result, row)); },
       Own::kFormat,
       [value](ArrowColumn& column, const Result& result, const Row& row) {
         Own::add(column, value(result, row));
       }});
}

template <typename Value>
std::optional<Value> known_if(bool is_known, Value value) {
  return is_known ? std::optional(value) : std::nullopt;
}

/// A string's contents, or else the JSON itself.
std::string plain_id(const std::string& json) {
  if (!json.starts_with('"')) return json;
  JsonValue id;
  read_json(json, id);
  return id.text;
}

/// CSV has nothing but its rows, so each begins with whose community it belongs to.
void add_leading_columns(Members& columns, const Results& results) {
  if (results.groups != nullptr) {
    add(columns, "group", &Result::group);
  } else {
    add(columns, "id", [id = plain_id(results.style.id)](const Result&) { return id; });
    add(columns, "user", [](const Result& result) { return result.answer.user; });
  }
  if (results.style.choices || has_choices(results.query)) {
    add(columns, "alternative", &Result::alternative);
    add(columns, "k", [](const Result& result) {
      return known_if(result.answer.k || result.query.k != kHighestK,
                      result.answer.k.value_or(result.query.k));
    });
  }
  add(columns, "proven", [](const Result& result) { return result.answer.proven; });
}

void add_place_column(Members& columns, std::string name, double Point::* axis) {
  add(columns, std::move(name), [axis](const MemberFit& fit) {
    return known_if(fit.usual_place.has_value(), fit.usual_place.value_or(Point{}).*axis);
  });
}

/// They hold the best of the places.
void add_meeting_columns(Members& columns) {
  const auto best = [](const Result& result) {
    const auto& places = result.answer.meet;
    return places && !places->empty() ? places->front() : MeetingPlace{.farthest = NAN};
  };
  add(columns, "meet_venue", [best](const Result& result) { return best(result).venue.id; });
  add(columns, "meet_name", [best](const Result& result) { return best(result).venue.name; });
  add(columns, "meet_category",
      [best](const Result& result) { return best(result).venue.category; });
  add(columns, "meet_farthest", [best](const Result& result) { return best(result).farthest; });
}

void add_group_columns(Members& columns, const Results& results) {
  add(columns, "stopped_by", [](const Result& result) { return result.answer.stopped_by; });
  add(columns, "key", [](const Result& result) { return result.listed->key; });
  if (!results.are_compared()) return;
  add(columns, "change", [](const Result& result) { return to_string(result.listed->change); });
  add(columns, "member_change", [](const Result& result, const MemberFit& fit) {
    const std::vector<std::string>& joined = result.listed->joined;
    return std::string_view(std::binary_search(joined.begin(), joined.end(), fit.id) ? "joined"
                                                                                     : "stayed");
  });
}

void add_metadata_columns(Members& columns, const Results& results) {
  for (size_t i = 0; std::string name : metadata_columns(results.database, results.style)) {
    while (std::ranges::count(columns, name, &Column<MemberFit>::name) > 0 ||
           std::ranges::count(kReservedColumns, name) > 0) {
      name += '_';
    }
    add(columns, std::move(name), [own = i++](const MemberFit& fit) { return fit.metadata[own]; });
  }
}

}  // namespace

Members member_columns(const Results& results) {
  const bool are_groups = results.groups != nullptr;
  const bool is_csv = results.style.format == Format::Csv;
  // The lines of a batch share one header, so its columns may depend only on what all of them
  // share. That is why `meet` decides on the columns for the query's place.
  const bool may_be_batch = is_csv && !are_groups;
  const bool meets =
      results.answers.empty() ? results.options->meet > 0 : results.answers[0].meet.has_value();
  Members columns;
  if (is_csv) add_leading_columns(columns, results);
  add(columns, "member", &MemberFit::id);
  add(columns, "ties", [](const Result& result, const MemberFit& fit) {
    return known_if(!ties_of(result.answer).empty(), fit.ties);
  });
  add(columns, "most_hops", &MemberFit::most_hops);
  add(columns, "least_influence", &MemberFit::least_influence);
  add(columns, "farthest", &MemberFit::farthest);
  add(columns, "keywords", &MemberFit::keywords);
  if (results.style.reveal.places || may_be_batch) {
    add_place_column(columns, results.info.on_globe ? "longitude" : "x", &Point::x);
    add_place_column(columns, results.info.on_globe ? "latitude" : "y", &Point::y);
  }
  if (are_groups && !is_csv) add(columns, "group", &Result::group);
  if (are_groups)
    add(columns, "size", [](const Result& result) { return result.answer.members.size(); });
  if (are_groups || meets) {
    add(columns, "first_contact", [](const Result& result, const MemberFit& fit) {
      return known_if(!result.answer.first_contact.empty(), fit.id == result.answer.first_contact);
    });
  }
  if (may_be_batch ? meets : results.query.near.has_value()) {
    add(columns, "near_visits", &MemberFit::near_visits);
    add(columns, "near_distance", &MemberFit::near_distance);
  }
  if (meets) add_meeting_columns(columns);
  if (are_groups) add_group_columns(columns, results);
  const auto lacks_details = [](const Answer& answer) { return !missing_details(answer).empty(); };
  if (!may_be_batch && std::ranges::any_of(results.answers, lacks_details)) {
    add(columns, "warning", [](const Result& result) { return missing_details(result.answer); });
  }
  add_metadata_columns(columns, results);
  return columns;
}

void for_each_row(const Results& results,
                  const std::function<void(const Result&, const MemberFit&)>& add_member,
                  const std::function<void(SomeCells)>& add_leaver) {
  const auto add_members = [&](const Result& result) {
    for (const MemberFit& fit : member_fits(result)) add_member(result, fit);
  };
  const auto add_leavers = [&](const std::string& key, std::string_view change,
                               const std::vector<std::string>& leavers) {
    for (const std::string& id : leavers) {
      add_leaver({{"member", id}, {"key", key}, {"change", change}, {"member_change", "left"}});
    }
  };
  for (const Result& result : results.each()) {
    add_members(result);
    std::ranges::for_each(result.alternatives(), add_members);
    if (const Groups::Group* group = result.listed) {
      add_leavers(group->key, to_string(group->change), group->left);
    }
  }
  if (!results.are_compared()) return;
  for (const EarlierGroup& group : results.groups->gone.value()) {
    add_leavers(group.key, "gone", group.members);
  }
}

std::vector<Column<Details::Tie>> tie_columns() {
  std::vector<Column<Details::Tie>> columns;
  add(columns, "a",
      [](const Result& result, Details::Tie tie) { return result.answer.members[tie.a]; });
  add(columns, "b",
      [](const Result& result, Details::Tie tie) { return result.answer.members[tie.b]; });
  add(columns, "least_influence", [](const Result& result, Details::Tie tie) {
    const auto& influence = result.answer.details.value().influence;
    return influence.empty() ? NAN : std::min(influence[tie.a][tie.b], influence[tie.b][tie.a]);
  });
  add(columns, "distance", [](const Result& result, Details::Tie tie) {
    const auto& distance = result.answer.details.value().distance;
    return distance.empty() ? NAN : distance[tie.a][tie.b];
  });
  return columns;
}

}  // namespace kith::formats
