#include "engine/src/guide/groups/together.h"

#include <algorithm>
#include <utility>

#include "query/src/details.h"
#include "query/src/refine/refine.h"

namespace kith::guide {
namespace {

/// Where there are many users for each member, the communities lie in separate places, of which a
/// seed's search sees only one. It allows far more before their reach is counted.
bool are_dense(size_t users, size_t members, size_t allowance) {
  constexpr size_t kUsersPerMember = 8;
  constexpr size_t kFewUsers = 2048;
  return users <= allowance * std::max(kFewUsers, kUsersPerMember * members);
}

}  // namespace

bool JointSearch::suits(uint64_t to_beat) const {
  return limits_.max_size == kAnySize && !limits_.max_distance.is_set() &&
         limits_.min_influence == 0 && to_beat > too_small_;
}

bool JointSearch::beats_walks(uint64_t walked, uint64_t users) const {
  constexpr uint64_t kLeastWalksOfEachUser = 4;
  constexpr uint64_t kUsersWalkedPerStep = 10;
  return walked >= std::max(kLeastWalksOfEachUser * users, kUsersWalkedPerStep * steps_);
}

std::optional<JointSearch::Result> JointSearch::run(Reader& reader,
                                                    const std::vector<bool>& may_beat,
                                                    std::vector<UserId> to_beat, Budget& budget) {
  constexpr size_t kAllowanceBeforeReach = 16;
  const size_t floor = to_beat.size();
  Criteria criteria = limits_;
  criteria.requires_user = false;
  criteria.k = limits_.truss_to_exceed(floor);
  std::vector<UserId> users;
  for (uint32_t user = 0; user < may_beat.size(); ++user) {
    if (may_beat[user]) users.push_back(UserId{user});
  }
  Meter meter(reader, false);
  QueryContext context{reader, criteria, budget, meter, thresholds_};
  std::optional<Findings> findings;
  std::optional<StopCause> stop;
  try {
    if (are_dense(users.size(), floor, kAllowanceBeforeReach)) {
      TieGraph graph = read_ties(reader, criteria, users, budget);
      budget.spend(4 * graph.work());
      graph = those_who_may_exceed(context, std::move(graph), floor);
      if (are_dense(graph.size(), floor, 1)) {
        findings = {.members = std::move(to_beat), .bound = graph.size()};
        refine(context, std::move(graph), *findings);
      }
    }
  } catch (const Stopped& stopped) {
    if (!findings && is_interruption(stopped.cause)) throw;
    stop = stopped.cause;
  }
  steps_ += budget.steps();
  if (findings) return Result{std::move(findings->members), stop ? findings->bound : 0, stop};
  too_small_ = floor;
  return std::nullopt;
}

}  // namespace kith::guide
