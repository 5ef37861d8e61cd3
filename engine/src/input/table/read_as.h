// Puts into words how a file was read.
#pragma once

#include <string>
#include <string_view>

#include "engine/src/input/table/shape.h"

namespace kith::input {

std::string read_as(std::string_view compression, std::string_view encoding, const Shape& shape,
                    bool decimal_comma);

/// Lists the columns as used or ignored, by `roles`.
void describe_columns(const Shape& shape, const Cells& roles, FileReport& report);

}  // namespace kith::input
