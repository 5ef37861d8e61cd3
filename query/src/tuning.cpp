#include "query/src/tuning.h"

#include "query/src/context/query_context.h"

namespace kith {

const Tuning& usual_tuning() {
  static constexpr Tuning kUsual;
  return kUsual;
}

}  // namespace kith
