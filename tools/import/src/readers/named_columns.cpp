// The columns whose names come from the file: users' attributes, and what topics share with them.
#include <algorithm>
#include <map>
#include <set>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/readers/readers.h"

namespace kith::input {

std::vector<size_t> spare_columns(const Shape& shape, bool verbatim) {
  std::vector<size_t> spare;
  for (size_t column = 0; column < shape.width; ++column) {
    const bool nameless = shape.names.empty() ? shape.sample.column(column).empty()
                                              : is_unnamed(shape.names[column]) &&
                                                    (!verbatim || shape.names[column].empty());
    if (!is_taken(shape.columns, column) && !nameless) spare.push_back(column);
  }
  return spare;
}

std::vector<std::string> names_of(const std::vector<NamedColumn>& columns) {
  std::vector<std::string> names(columns.size());
  std::ranges::transform(columns, names.begin(), &NamedColumn::name);
  return names;
}

void check_named_columns(const Table& table, const std::vector<NamedColumn>& columns, size_t limit,
                         std::string_view what) {
  if (columns.size() > limit) {
    refuse_over_limit("{} has {} {}, and the limit is {}", table.file().name, columns.size(), what,
                      limit);
  }
  std::set<std::string> seen;
  for (const NamedColumn& column : columns) {
    if (!seen.insert(fold(column.name)).second) {
      table.file().refuse("two {} are called {}; rename one", what, quote(column.name));
    }
  }
}

std::vector<std::optional<size_t>> align_columns(const Table& table,
                                                 const std::vector<NamedColumn>& found,
                                                 const std::vector<std::string>& names) {
  std::map<std::string, size_t> numbers;
  for (size_t i = 0; i < names.size(); ++i) numbers[fold(names[i])] = i;
  std::vector<std::optional<size_t>> columns(names.size());
  for (const auto& [name, column, percent] : found) {
    const auto number = numbers.find(fold(name));
    if (number == numbers.end()) {
      table.file().refuse(
          "this part has the column {}, and the first part has nothing in it. Give the part with "
          "the most columns first{}",
          quote(name),
          table.file().schema.kind == TableKind::Friends ? ", or choose with `topics`" : "");
    }
    columns[number->second] = column;
  }
  return columns;
}

std::vector<NamedColumn> find_attributes(const Table& users) {
  std::vector<NamedColumn> attributes;
  for (const size_t column : spare_columns(users.shape(), users.is_verbatim())) {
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
