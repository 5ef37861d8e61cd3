// The table of a query's fields. JSON, flags, help, phrases, Python's arguments, advice and the
// sharing of answers all go by it. It may change in any release.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "kith/query.h"

namespace kith {

struct Topics {
  std::vector<std::string> names;
  /// Empty, or one for each name.
  std::vector<double> weights;
  bool operator==(const Topics&) const = default;
};

/// A field's type decides how it is written in JSON, in a flag and in a phrase.
using FieldValue =
    std::variant<bool, int, double, std::string, std::vector<std::string>, Topics, std::vector<Day>,
                 std::optional<int>, std::optional<uint64_t>, std::optional<double>,
                 std::optional<Limit>, std::optional<Timestamp>, std::optional<Window::Hours>,
                 std::optional<Point>>;

/// Each of its fields has the value that rules nobody out.
inline Query loosest_query() { return {.k = 2, .max_hops = std::nullopt}; }

struct Field {
  enum class Section : uint8_t { People, Limits, Window, Place, Budget };

  /// How advice looks for the least change that gives a community.
  enum class Loosen : uint8_t {
    Never,
    /// It takes its loosest value at once.
    Lift,
    /// One item is left out, or else all.
    Shorten,
    // Each of the rest serves the field that it is named after.
    K,
    Hops,
    Distance,
    Influence,
    Keywords,
    Topics,
    Window,
    Categories,
    Visits,
    Size,
  };

  struct Access {
    FieldValue (*get)(const Query&);
    void (*set)(Query&, FieldValue);
  };

  /// As in JSON and Python. The flag has dashes for its underscores.
  std::string_view name;
  Access access;
  Section section;
  /// What the help calls the value. A switch has none.
  std::string_view value_name;
  std::string_view help;
  /// Says the limit in a list of them. {} is the value, {any} a list joined by "or", and {s} the
  /// ending of a plural.
  std::string_view phrase;
  /// Says that the limit is lifted, where a query has it by default.
  std::string_view phrase_if_lifted;
  Loosen loosen = Loosen::Never;
  /// Where no single change helps, the limits with a rank above 0 are all lifted, and then brought
  /// back from the lowest rank up.
  int rank = 0;
  /// Whether it can limit groups, which are around nobody.
  bool for_groups = false;
  /// Whether one user's community under it is also a community for each of the other members, and
  /// a bound on theirs. Only then do the answers for all users build on each other.
  bool shareable = false;
  /// The least value of an int.
  int least = 0;

  FieldValue of(const Query& query) const { return access.get(query); }
  void set(Query& query, FieldValue value) const { access.set(query, std::move(value)); }
  FieldValue loosest() const { return of(loosest_query()); }
  bool is_lifted(const Query& query) const { return of(query) == loosest(); }
};

/// In the order in which they are written, and in which advice tries them.
KITH_API std::span<const Field> query_fields();
/// Throws InvalidArgument with the nearest spelling if there is no such field.
KITH_API const Field& query_field(std::string_view name);

}  // namespace kith
