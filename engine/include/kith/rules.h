// A database keeps the facts that it was given, and its rules. All else is derived from the two.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "kith/error.h"
#include "kith/values.h"

namespace kith {

/// In metres, on the globe.
inline constexpr double kDefaultSnapLimit = 500;

/// Which of a user's check-ins count: all of them, or only the most central one.
enum class Places { All, Central };
enum class IdKind { Text, Numbers };
enum class OsmProfile { Car, Foot, Bicycle };

/// A length, or the length travelled in a second. A bare number is in the data's own unit, which is
/// the metre on the globe. One that is in metres even on a plane needs `plane_unit` there.
struct Length {
  // NOLINTNEXTLINE(google-explicit-constructor): a bare number is a length.
  Length(double number, bool is_in_metres = false) : value(number), in_metres(is_in_metres) {}

  double value;
  bool in_metres;

  bool operator==(const Length&) const = default;
};

/// Each means what the field of that name does in LoadOptions or Inputs. One that is unset has its
/// default in a database, and stays as it is in Writer::alter().
struct Rules {
  // Which check-ins count. An infinite length is no limit.
  std::optional<Length> snap_limit{};
  std::optional<Length> home_radius{};
  std::optional<Places> places{};
  std::optional<std::vector<std::string>> exclude_categories{};

  // How later rows are read.
  /// False is LoadOptions::directed.
  std::optional<bool> symmetric{};
  /// An empty name is no zone.
  std::optional<std::string> time_zone{};
  std::optional<Clock> clock{};
  std::optional<IdKind> ids{};

  // How roads are measured.
  std::optional<double> plane_unit{};
  std::optional<RoadCost> cost{};
  std::optional<bool> two_way{};
  std::optional<Length> speed{};
  std::optional<OsmProfile> osm_profile{};

  // What is learnt.
  /// Some topics are learnt ones, and the first of those is the default of queries.
  std::optional<bool> learnt_influence{};
  /// A user's keywords include the categories that they took up at least `min_visits` times.
  std::optional<bool> learnt_keywords{};
  std::optional<uint32_t> min_visits{};
  /// Each load and compaction replaces the `learnt_topics`. Otherwise they stay as they are.
  std::optional<bool> learn_influence{};
  /// Unset under `learnt_influence`: all of the friends' topics.
  std::optional<std::vector<std::string>> learnt_topics{};
  /// How many topics to learn at most, from 1 to 64. Unset: 16 from categories, or 8 from text.
  std::optional<uint32_t> topic_count{};

  bool operator==(const Rules&) const = default;
};

/// These rules, with those of `below` wherever they are unset.
KITH_API Rules laid_over(Rules rules, const Rules& below);

/// A rule under its name in Rules. An enum is its word, such as "utc".
struct ListedRule {
  std::string_view name;
  std::variant<bool, double, std::string, std::vector<std::string>> value;
};

/// Those that are set.
KITH_API std::vector<ListedRule> list_rules(const Rules& rules);

}  // namespace kith
