// The smallest changes, and why a user is missing.
#include <fmt/format.h>

#include <cmath>

#include "tools/formats/command_formats.h"
#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/query/command_line.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith {
namespace formats {
namespace {

constexpr size_t kMostMembersNamed = 30;

/// Words for advice on one query.
class Adviser {
 public:
  Adviser(const Database& database, const Query& query)
      : database_(database),
        query_(database.in_own_units(query)),
        info_(database.info()),
        unit_(unit_for(info_, query_)) {}

  template <typename Advice>
  std::string format(const Advice& advice, Format format) const {
    if (format != Format::Json) return text(advice);
    return json_line([&](JsonWriter& json) { write_fields(json, advice); });
  }

  void write_fields(JsonWriter& json, const Loosenings& changes) const {
    const auto write_change = [&](const Loosening& change) {
      if (!change.parameter.empty()) json.field("parameter", change.parameter);
      write_trial_fields(json.field("smallest", change.smallest), change, &database_);
    };
    json.key("single").objects(changes.single, write_change);
    json.field("undecided", changes.undecided).field("gave_up", changes.gave_up);
    if (changes.combined) json.key("combined").object([&] { write_change(*changes.combined); });
  }

  void write_fields(JsonWriter& json, const Absence& absence) const {
    json.field("user", absence.user).field("verdict", absence.verdict);
    for (const bool always : {true, false}) {
      json.key(always ? "barriers" : "conflicts");
      json.objects(always ? absence.barriers : absence.conflicts, [&](const auto& conflict) {
        json.field("rule", conflict.rule);
        if (!conflict.other.empty()) json.field("other", conflict.other);
        json.field("value", conflict.value);
        json.field("reason", sentence(absence.user, conflict, always));
      });
    }
    if (absence.holding) {
      json.key("holding").object([&] { write_trial_fields(json, *absence.holding, &database_); });
    } else if (absence.verdict != "member") {
      json.key("changes").object([&] { write_fields(json, absence.changes); });
    }
  }

  /// `goal` is what a change achieves.
  std::string text(const Loosenings& changes, const std::string& goal = "gives a community") const {
    TextTable table({{"", TextTable::Align::Left}, {"", TextTable::Align::Left}});
    const auto add = [&](const Loosening& change) {
      const char* aside = change.smallest ? "" : " (a smaller change was not ruled out)";
      table.add_row({flags_text(change), "gives " + outcome_text(change) + aside});
    };
    for (const Loosening& change : changes.single) add(change);
    std::string text = fmt::format("No change of the limits {}.\n", goal);
    if (changes.gave_up) {
      text = fmt::format(
          "The search gave up before it could tell whether a change {}. A higher --timeout or "
          "--max-steps lets it go on.\n",
          goal);
    }
    if (!changes.single.empty()) {
      text = fmt::format("{} {}:\n",
                         changes.single.size() == 1 ? "This change" : "Any one of these changes",
                         goal);
    } else if (changes.combined) {
      add(*changes.combined);
      text = fmt::format("No single change {}{}. Together, these do:\n",
                         changes.undecided.empty() ? "" : "was found that ", goal);
    }
    text += table.text();
    if (changes.undecided.empty()) return text;
    return text + fmt::format("The search was stopped before it could decide on {}.\n",
                              list_text(changes.undecided));
  }

  std::string text(const Absence& absence) const {
    const std::string user = printable(absence.user);
    if (absence.verdict == "member") return fmt::format("{} is a member.\n", user);
    std::string text = fmt::format("Why not {}? ", user);
    text += absence.holding                 ? "They are in another community."
            : absence.verdict == "excluded" ? "No community within these limits holds them."
                                            : "The search stopped before it could tell.";
    text += absence.conflicts.empty() ? "\n" : " They cannot join this one:\n";
    for (const Absence::Conflict& barrier : absence.barriers) {
      text += fmt::format("  {}.\n", printable(sentence(absence.user, barrier, true)));
    }
    for (const Absence::Conflict& conflict : absence.conflicts) {
      text += fmt::format("  {}.\n", printable(sentence(absence.user, conflict, false)));
    }
    if (absence.holding) return text + holding_text(*absence.holding);
    return text + this->text(absence.changes, "lets " + user + " in");
  }

 private:
  static std::string outcome_text(const Trial& trial) {
    if (trial.groups > 1) return count_text(trial.groups, "group");
    return (trial.groups == 1 ? "a group of " : "") + size_text(trial.answer);
  }

  std::string flags_text(const Trial& trial) const {
    return list_text(changed_flags(query_, trial.query, info_), "  ");
  }

  std::string holding_text(const Trial& trial) const {
    const std::span<const std::string> members = trial.answer.members;
    const size_t named = std::min(members.size(), kMostMembersNamed);
    return fmt::format("{} gives {}: {}{}\n", flags_text(trial), size_text(trial.answer),
                       list_text(members.first(named)), named < members.size() ? ", ..." : ".");
  }

  /// With more figures where the usual few would make it look like the limit.
  std::string distance_text(double distance, std::optional<double> limit) const {
    std::string text = unit_.text(distance);
    if (text != unit_.text(limit.value_or(0))) return text;
    const std::string unit(unit_.name());
    return fmt::format("{:.7g}{}{}", distance / unit_.size(), unit.empty() ? "" : " ", unit);
  }

  std::string influence_text(double influence) const {
    return fmt::format("{:.{}g}", influence, influence < 0.99 * query_.min_influence ? 3 : 6);
  }

  std::string place_sentence(const std::string& user, const Absence::Conflict& conflict) const {
    const std::string within = unit_.text(query_.within.value_or(0));
    if (conflict.rule == "min_visits") {
      return fmt::format("{} has {} within {} of the place; min_visits is {}", user,
                         count_text(static_cast<uint64_t>(conflict.value), "visit"), within,
                         query_.min_visits.value_or(0));
    }
    if (std::isinf(conflict.value)) {
      return fmt::format("{} has no check-ins that count, or no road joins them to the place",
                         user);
    }
    return fmt::format("{} is {} from the place on average; the limit is {}", user,
                       distance_text(conflict.value, query_.within), within);
  }

  /// `always` says that the figure is a bound for every community, rather than that of one.
  std::string sentence(const std::string& user, const Absence::Conflict& conflict,
                       bool always) const {
    const auto& [rule, other, value] = conflict;
    if (rule == "without") return fmt::format("{} is barred by --without", user);
    if (rule == "keywords") return fmt::format("{} has none of the keywords", user);
    if (rule == "friends_only") return fmt::format("{} is no friend of {}", user, other);
    if (rule == "max_size") return fmt::format("it has the {} members that max_size allows", value);
    if (rule == "min_visits" || rule == "within") return place_sentence(user, conflict);
    if (rule == "k") {
      if (value == 0) return fmt::format("{} has no friends", user);
      return fmt::format("{} has no friendship that can be a tie above k = {}", user, value);
    }
    if (rule == "ties") {
      if (value == 0) return fmt::format("{} has no friend among the members", user);
      return fmt::format("{} has {} among the members, but no tie to them at {}", user,
                         count_text(static_cast<uint64_t>(value), "friend"),
                         query_.k == kHighestK ? "their k" : fmt::format("k = {}", query_.k));
    }
    if (rule == "connection") {
      return fmt::format("no path of possible ties leads from {} to {}", user, other);
    }
    if (rule == "max_hops") {
      return fmt::format("{} is {}{} hops from {}; the limit is {}", user,
                         always ? "at least " : "", value, other, query_.max_hops.value_or(0));
    }
    if (rule == "max_distance") {
      if (std::isinf(value)) {
        return fmt::format(
            "{} has no distance to {}: one has no check-ins{}, or no road joins them", user, other,
            query_.window.is_set() || !query_.exclude_categories.empty() ? " that count" : "");
      }
      return fmt::format("{} is {} from {}; the limit is {}", user,
                         distance_text(value, query_.max_distance), other,
                         unit_.text(query_.max_distance.value_or(0)));
    }
    if (!rule.starts_with("influence_")) return fmt::format("{} does not meet {}", user, rule);
    const bool outward = rule == "influence_on";
    return fmt::format("the influence of {} on {} is {}{}; the limit is {:g}",
                       outward ? user : other, outward ? other : user, always ? "at most " : "",
                       influence_text(value), query_.min_influence);
  }

  const Database& database_;
  Query query_;
  Info info_;
  DistanceUnit unit_;
};

}  // namespace
}  // namespace formats

std::string format_changes(const Database& database, const Query& query, const Loosenings& changes,
                           Format format) {
  return formats::Adviser(database, query).format(changes, format);
}

std::string format_absence(const Database& database, const Query& query, const Absence& absence,
                           Format format) {
  return formats::Adviser(database, query).format(absence, format);
}

std::string format_advised_groups(const Database& database, const Query& limits,
                                  const GroupOptions& options, const Groups& groups,
                                  const std::optional<Loosenings>& changes,
                                  const AnswerStyle& style) {
  if (style.blur && changes) {
    throw Error(ErrorKind::InvalidArgument,
                "advice gives exact figures, so it does not go with blur");
  }
  std::string text = format_styled_groups(database, limits, options, groups, style);
  if (!changes || (style.format != Format::Text && style.format != Format::Json)) return text;
  const formats::Adviser adviser(database, limits);
  if (style.format == Format::Text) {
    const bool wants_one = options.max_groups == 1 || options.max_groups == UINT64_MAX;
    const std::string goal =
        wants_one ? "a group" : formats::count_text(options.max_groups, "group");
    return text + '\n' + adviser.text(*changes, "gives " + goal);
  }
  std::string advice = adviser.format(*changes, Format::Json);
  advice.pop_back();
  text.resize(text.rfind('}'));
  return fmt::format("{}, \"changes\": {}}}\n", text, advice);
}

std::string format_advised_answer(const Database& database, const Query& query,
                                  const Answer& answer, const std::optional<Loosenings>& changes,
                                  const std::vector<Absence>& absences, const AnswerStyle& style) {
  if (style.blur && (changes || !absences.empty())) {
    throw Error(ErrorKind::InvalidArgument,
                "advice gives exact figures, so it does not go with blur");
  }
  if ((!changes && absences.empty()) ||
      (style.format != Format::Text && style.format != Format::Json)) {
    return format_answer(database, query, answer, style);
  }
  const formats::Adviser adviser(database, query);
  if (style.format == Format::Text) {
    std::string text = format_answer(database, query, answer, style);
    if (changes) text += '\n' + adviser.text(*changes);
    for (const Absence& absence : absences) text += '\n' + adviser.text(absence);
    return text;
  }
  return formats::json_line([&](formats::JsonWriter& json) {
    formats::write_answer_fields(json, {database, query, answer, style});
    if (changes) json.key("changes").object([&] { adviser.write_fields(json, *changes); });
    if (absences.empty()) return;
    json.key("why_not").objects(absences,
                                [&](const Absence& one) { adviser.write_fields(json, one); });
  });
}

}  // namespace kith
