#pragma once

#include <span>
#include <vector>

#include "engine/src/database/database_state.h"
#include "engine/src/guide/deadline.h"
#include "kith/guide.h"
#include "query/src/context/criteria.h"

namespace kith::guide {

struct DescriptionTask {
  DatabaseAccess::State& state;
  const Query& limits;
  const Criteria& criteria;
  const GroupOptions& options;
  const Deadline& deadline;
  /// By group, in the order of its ids.
  std::span<const std::vector<UserId>> members;
};

/// Gives the groups what they lack beyond their members, and warns of what it has to leave out.
void describe_groups(const DescriptionTask& task, Groups& groups);

}  // namespace kith::guide
