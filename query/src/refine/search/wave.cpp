// Deterministic parallel search, in rounds whose tasks share nothing.
#include <utility>

#include "query/src/refine/search/search.h"
#include "storage/src/base/workers.h"

namespace kith {

std::vector<TaskEnd> run_wave(NodeSolver& solver, size_t tasks, uint64_t work,
                              const std::function<void(size_t, NodeSolver&)>& run) {
  struct Finds {
    std::vector<UserId> best;
    EmptyReason empty_reason;
    Paths taken;
  };
  const Reducer& reducer = solver.reducer();
  std::vector<Finds> finds(tasks, {solver.best(), {}, {}});
  std::vector<TaskEnd> ends(tasks);
  Workers(solver.budget().threads()).run(tasks, [&](size_t task, unsigned /*thread*/) {
    Budget budget = solver.budget().part(work / tasks, tasks == 1);
    Thresholds thresholds = solver.thresholds();
    thresholds.taken = &finds[task].taken;
    Reducer own_reducer(reducer.criteria(), budget, finds[task].empty_reason, thresholds);
    NodeSolver own(own_reducer, finds[task].best, solver.enough());
    try {
      run(task, own);
    } catch (const Stopped& stopped) {
      ends[task].stop = stopped.cause;
    }
    ends[task].work = budget.spent();
  });
  for (Finds& found : finds) {
    reducer.empty_reason().note(found.empty_reason);
    solver.offer(std::move(found.best));
    if (solver.thresholds().taken != nullptr) *solver.thresholds().taken |= found.taken;
  }
  return ends;
}

}  // namespace kith
