#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "query/src/refine/search/node_solver.h"

namespace kith {

/// What became of one task of a wave.
struct TaskEnd {
  uint64_t work = 0;
  /// Set if it did not finish.
  std::optional<StopCause> stop;
};

/// Runs tasks side by side, on as many threads as the query may have. Each gets a solver of its
/// own, with an equal part of `work`, and hears of no other's finds. So the outcome does not depend
/// on the threads. Then `solver` takes their best community, but is not yet charged for their work.
std::vector<TaskEnd> run_wave(NodeSolver& solver, size_t tasks, uint64_t work,
                              const std::function<void(size_t task, NodeSolver& own)>& run);

}  // namespace kith
