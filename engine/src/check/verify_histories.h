#pragma once

#include "layout/src/reader.h"
#include "query/src/context/budget.h"

namespace kith {

/// Times and venues must agree with the counts, the manifest and the catalog. Throws
/// ErrorKind::Corrupt at the first fault.
void verify_histories(Reader& reader, Budget& budget);

}  // namespace kith
