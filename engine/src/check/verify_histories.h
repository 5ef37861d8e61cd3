#pragma once

#include <span>

#include "layout/src/model/road_network.h"
#include "layout/src/reader.h"
#include "query/src/context/budget.h"

namespace kith {

/// Times and venues must agree with the counts, the manifest and the catalog. Throws
/// ErrorKind::Corrupt at the first fault.
void verify_histories(Reader& reader, Budget& budget);
/// The catalog must list the visitors that the histories have, which are sound.
void verify_visitors(Reader& reader, std::span<const Place> places, Budget& budget);

}  // namespace kith
