// One request, as each door would be asked it.
#include <fmt/format.h>

#include "tools/formats/command_formats.h"
#include "tools/formats/src/query/command_line.h"
#include "tools/formats/src/query/recipes.h"
#include "tools/formats/src/text/spelling.h"

namespace kith::formats {
namespace {

/// A field's lists and objects hold only text and numbers, which Python writes as JSON does.
std::string python_argument(const JsonValue& field) {
  const std::string value = field.type == JsonValue::Type::Null      ? "None"
                            : field.type != JsonValue::Type::Boolean ? json_text(field)
                            : field.text == "true"                   ? "True"
                                                                     : "False";
  return fmt::format("{}={}", spelt('`' + field.key + '`', Spelling::Keywords), value);
}

std::string option_flag(const JsonValue& option) {
  if (option.type == JsonValue::Type::Null || option.text == "false") return "";
  std::string flag = ' ' + flag_of(option.key);
  if (option.type == JsonValue::Type::Boolean) return flag;
  if (option.type != JsonValue::Type::Array) return flag + ' ' + shell_word(option.text);
  std::string list;
  for (const JsonValue& item : option.items) list += (list.empty() ? "" : ",") + item.text;
  return list.empty() ? "" : flag + ' ' + shell_word(list);
}

}  // namespace

Recipes recipes_for(const Database& database, std::string_view directory, std::string_view server,
                    const Query& asked, const std::vector<JsonValue>& options) {
  const Query query = database.in_own_units(asked);
  const std::string_view name = query.user.empty() ? "groups" : "query";
  JsonValue body;
  read_json(to_json(query, &database), body);
  std::erase_if(body.items,
                [&](const JsonValue& field) { return field.key == "user" && query.user.empty(); });
  body.items.insert(body.items.end(), options.begin(), options.end());

  Recipes recipes{.command = query_command_line(directory, query, database.info())};
  for (const JsonValue& option : options) recipes.command += option_flag(option);
  std::string arguments;
  for (const JsonValue& field : body.items) {
    arguments += (arguments.empty() ? "" : ", ") + python_argument(field);
  }
  recipes.python =
      fmt::format("import kith\n\nanswer = kith.Database({}).{}({})\nprint(answer.format())",
                  JsonWriter().value(directory).take(), name, arguments);
  recipes.curl =
      fmt::format(R"(curl {} -H "Authorization: Bearer $KITH_TOKEN" -d {})",
                  shell_word(fmt::format("{}v1/{}", server, name)), shell_word(json_text(body)));
  return recipes;
}

}  // namespace kith::formats
