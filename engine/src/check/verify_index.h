#pragma once

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Works out every user's bounds afresh from the other pages, and throws Corrupt unless each tree
/// holds every user once, under entries that all cover them.
void verify_index(Reader& reader, const Network& network, const Workers& workers);

}  // namespace kith
