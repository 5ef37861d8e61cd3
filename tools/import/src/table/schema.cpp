#include "tools/import/src/table/schema.h"

#include <fmt/format.h>

#include <array>

#include "storage/src/layout/model/text.h"

namespace kith::input {

std::string mention(std::string_view name) {
  std::string id = fmt::format("`{}`", name);
  std::ranges::replace(id, '-', '_');
  return id;
}

std::string_view role_name(Role role) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"from",     "to",       "friends",  "user",   "id",      "lat",    "lon",   "x",
       "y",        "geometry", "count",    "time",   "date",    "offset", "venue", "name",
       "category", "keyword",  "keywords", "length", "seconds", "oneway"});
  return kNames.at(static_cast<size_t>(role));
}

Role role_named(const Schema& schema, std::string_view name) {
  std::string known;
  for (const Schema::Names& names : schema.roles) {
    if (role_name(names.role) == name) return names.role;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", role_name(names.role));
  }
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("`column` names the role {}, but those of {} are {}", quote(name),
                          schema.name, known));
}

}  // namespace kith::input
