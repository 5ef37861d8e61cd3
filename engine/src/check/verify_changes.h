#pragma once

#include "query/src/context/budget.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// The database as its overlay shows it must agree with itself: lists, truss numbers, counts, the
/// catalog, and the drifts of a sample of users. Throws ErrorKind::Corrupt at the first fault.
void verify_changes(Reader& reader, Budget& budget, const Workers& workers);

}  // namespace kith
