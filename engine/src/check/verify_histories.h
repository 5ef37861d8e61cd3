#pragma once

#include <span>

#include "query/src/context/budget.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Times and venues must agree with the counts, the manifest and the catalog. Throws
/// ErrorKind::Corrupt at the first fault.
void verify_histories(Reader& reader, Budget& budget);
/// The catalog must list the visitors that the histories have, which are sound.
void verify_visitors(Reader& reader, std::span<const Place> places, Budget& budget);

}  // namespace kith
