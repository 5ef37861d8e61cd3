#pragma once

#include "engine/src/input/table/shape.h"

namespace kith::input {

/// Without the empty columns that delimiters at the ends of rows make.
size_t filled_width(const Shape& shape);

/// The columns of the known format that the shape's rows fit, which becomes the shape's format.
/// There are none if the rows fit no format, or more than one.
Columns headerless_columns(const Subject& file, Shape& shape);

}  // namespace kith::input
