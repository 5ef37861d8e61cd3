#include "storage/src/base/cores.h"

#include <sched.h>

#include <array>

namespace kith {

unsigned usable_cores() {
  // The kernel refuses a mask that is smaller than its own, and this holds the largest that it has.
  std::array<cpu_set_t, 8192 / CPU_SETSIZE> mask{};
  if (::sched_getaffinity(0, sizeof mask, mask.data()) < 0) return 1;
  return static_cast<unsigned>(CPU_COUNT_S(sizeof mask, mask.data()));
}

}  // namespace kith
