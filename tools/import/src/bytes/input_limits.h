// The limits of docs/limits.md that concern input files.
#pragma once

#include <cstddef>
#include "engine/src/ingest/limits.h"

namespace kith::input {

/// After decompression.
inline constexpr size_t kMaxRowBytes = size_t{16} << 20;
inline constexpr size_t kMaxColumns = 65'536;

}  // namespace kith::input
