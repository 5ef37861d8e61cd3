#pragma once

#include <cstdint>

#include "storage/src/tables/record_table.h"

namespace kith::storage {

/// Says that the directory will soon be asked for this key: see PageReader::expect(). It reads
/// nothing, so it knows only the page of the highest level.
void expect_directory(PageReader& pages, const RecordTable& table, uint32_t key);

}  // namespace kith::storage
