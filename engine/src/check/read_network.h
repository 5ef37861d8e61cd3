#pragma once

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// The network that a database was built from, in its final order. Throws Corrupt where one part
/// names something that another lacks.
Network read_network(Reader& reader, const Workers& workers);

}  // namespace kith
