#pragma once

#include "engine/src/input/table/layout.h"

namespace kith::input {

/// Without the empty columns that delimiters at the ends of rows make.
size_t filled_width(const Layout& layout);

/// The columns of the known format that the layout's rows fit, which becomes the layout's format.
/// There are none if the rows fit no format, or more than one.
Columns headerless_columns(const Subject& file, Layout& layout);

}  // namespace kith::input
