#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "kith/fields.h"
#include "kith/formats.h"
#include "tools/formats/src/text/json_reader.h"

namespace kith::formats {

/// Fills in a query field by field, perhaps before its database is open.
class QueryReader {
 public:
  QueryReader() = default;
  explicit QueryReader(Query defaults) : query_(std::move(defaults)) {}

  /// Takes a field of kith/fields.h, or the paper's "d".
  void read(std::string_view name, const JsonValue& value);
  /// Only the database tells whether a `near` of two numbers is latitude and longitude, or x and y,
  /// and where a venue is.
  Query on(const Database* database) const& { return QueryReader(*this).on(database); }
  Query on(const Database* database) &&;
  /// The id of the venue in `near`, or "". The query is then left with no `near`.
  std::string take_near_venue();

 private:
  Query query_;
  std::optional<std::string> near_venue_;
  bool near_is_as_written_ = false;
  bool has_hops_ = false;
};

/// A query is written without the limits that it lifts, unless a reader would put them back or miss
/// them.
inline bool is_written(const Field& field, const Query& query) {
  return !field.is_lifted(query) || !field.phrase_if_lifted.empty() || field.name == "user";
}

/// As parse_request(), for JSON that is parsed already.
Request read_request(const JsonValue& root, const Query& defaults, const Database* database,
                     bool needs_user = true);
/// The same, but the id of a venue in `near` goes to `near_venue`, and is not looked up.
Request read_request(const JsonValue& root, QueryReader defaults, const Database* database,
                     bool needs_user, std::string* near_venue);

}  // namespace kith::formats
