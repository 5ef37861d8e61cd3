#pragma once

namespace kith {

/// The cores that this thread may run on, by its affinity mask. At least 1.
unsigned usable_cores();

}  // namespace kith
