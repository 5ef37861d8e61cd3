#include "tools/import/src/readers/readers.h"

namespace kith::input {

std::vector<NamedColumn> find_attributes(const Table& users) {
  std::vector<NamedColumn> attributes;
  for (const size_t column : spare_columns(users.shape())) {
    attributes.push_back({users.shape().name_of(column), column});
  }
  check_named_columns(users, attributes, kMaxAttributes, "attributes");
  return attributes;
}

void read_user_rows(Table& table, const std::vector<std::string>& attributes, RowSink& sink) {
  const size_t user = table.shape().columns.at(Role::User);
  const auto columns = align_columns(table, find_attributes(table), attributes);
  for (const auto& column : columns) {
    if (column) table.use(*column, "attribute");
  }
  std::vector<std::string_view> values(attributes.size());
  while (table.next()) {
    const std::string_view id = table.id(user);
    for (size_t i = 0; i < columns.size(); ++i) {
      if (columns[i]) values[i] = table.text(*columns[i], kMaxAttributeBytes);
    }
    if (table.good()) sink.add_attributes(id, values);
  }
}

}  // namespace kith::input
