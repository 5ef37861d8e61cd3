// Finds the column of each role: by name where there is a header, and else by the file's shape.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "tools/import/src/table/shape.h"

namespace kith::input {

/// How many roles `cells` name as a header, or 0 if they lack any that the table needs.
size_t count_named_roles(const InputFile& file, const Cells& cells);
bool is_column_name(const InputFile& file, std::string_view cell);

/// The column that the caller means by a name, or by a position from 1.
std::optional<size_t> find_column(const Cells& names, size_t width, std::string_view wanted);

/// Sets the shape's columns, and for a file without a header its format. Refuses the file if a
/// column that is needed is missing or in doubt.
void assign_columns(const InputFile& file, Shape& shape);

/// Without the empty columns that delimiters at the ends of rows make.
size_t filled_width(const Shape& shape);

/// The columns of the known format that the shape's rows fit, which becomes the shape's format.
/// There are none if the rows fit no format, or more than one.
Columns headerless_columns(const InputFile& file, Shape& shape);

}  // namespace kith::input
