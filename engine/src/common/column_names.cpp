#include "engine/src/common/column_names.h"

#include "storage/src/layout/model/text.h"

namespace kith {

std::string_view without_type(std::string_view name) {
  constexpr WordList kTypes{
      "int long short byte float double boolean char string date time localtime datetime "
      "localdatetime"};
  const size_t colon = name.rfind(':');
  if (colon == 0 || colon == std::string_view::npos) return name;
  const std::string type =
      fold(name.substr(colon + 1, name.find_first_of("[{", colon) - colon - 1));
  return kTypes.has(type) ? name.substr(0, colon) : name;
}

std::string name_key(std::string_view name) {
  // Neo4j marks the columns of ids, whatever they are called.
  if (name.find(":START_ID") != std::string_view::npos) return "startid";
  if (name.find(":END_ID") != std::string_view::npos) return "endid";
  if (const size_t mark = name.find(":ID"); mark > 0) name = name.substr(0, mark);
  name = without_type(name);
  if (name.ends_with(')') || name.ends_with(']'))
    name = name.substr(0, name.find_first_of("([", 1));
  std::string key = fold(name);
  std::erase_if(key, [](char c) {
    return std::string_view(" \r\n_-.:#*'`[]").find(c) != std::string_view::npos;
  });
  return key;
}

bool is_unnamed(std::string_view name) {
  return name_key(name).empty() || name.starts_with("Unnamed: ");
}

bool is_bookkeeping(std::string_view name) {
  constexpr WordList kNames{
      "id edgeid rowid index key type label time date since year note notes timestamp createdat "
      "remark remarks truss distance comment comments timeset interval"};
  return kNames.has(name_key(name));
}

}  // namespace kith
