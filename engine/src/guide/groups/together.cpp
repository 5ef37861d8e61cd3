// One search for the best community of all seeds. Where their walks cover the same users again and
// again, as in a dense network or under many hops, it does once what each of theirs would do.
#include <algorithm>
#include <utility>

#include "engine/src/guide/groups/groups.h"
#include "query/src/details.h"
#include "query/src/refine/refine.h"

namespace kith::guide {

std::optional<JointResult> search_together(Reader& reader, const Criteria& limits,
                                           const std::vector<bool>& may_beat,
                                           std::vector<UserId> to_beat, Budget& budget) {
  // Among more users, the communities lie in many separate places, and a seed's search sees only
  // one.
  constexpr size_t kUsersPerMember = 8;
  constexpr size_t kFewUsers = 2048;
  Criteria criteria = limits;
  criteria.requires_user = false;
  criteria.k = limits.truss_to_exceed(to_beat.size());
  std::vector<UserId> users;
  for (uint32_t user = 0; user < may_beat.size(); ++user) {
    if (may_beat[user]) users.push_back(UserId{user});
  }
  Meter meter(reader, false);
  QueryContext context{reader, criteria, budget, meter};
  TieGraph graph;
  try {
    graph =
        those_who_may_exceed(context, read_ties(reader, criteria, users, budget), to_beat.size());
  } catch (const Stopped& stopped) {
    if (stopped.cause != StopCause::MaxSteps) throw;
    return {};
  }
  if (graph.size() > std::max(kFewUsers, kUsersPerMember * to_beat.size())) return {};
  Findings findings{.members = std::move(to_beat), .bound = graph.size()};
  try {
    refine(context, std::move(graph), findings);
  } catch (const Stopped& stopped) {
    return JointResult{std::move(findings.members), findings.bound, stopped.cause};
  }
  return JointResult{std::move(findings.members), 0, {}};
}

}  // namespace kith::guide
