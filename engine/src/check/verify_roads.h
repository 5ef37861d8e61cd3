#pragma once

#include "query/src/context/budget.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Decodes every table that RoadLayout names and follows the references between them. Computes a
/// sample of the stored distances afresh. Throws ErrorKind::Corrupt at the first fault.
void verify_roads(Reader& reader, Budget& budget);

}  // namespace kith
