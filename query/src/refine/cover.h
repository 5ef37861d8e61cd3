#pragma once

#include <span>
#include <vector>

#include "query/src/context/query_context.h"

namespace kith {

/// Who holds each keyword of Criteria::cover. Those that the query's user holds are left out.
struct Cover {
  /// By keyword, and each ascending.
  std::vector<std::vector<UserId>> holders;

  /// `users` ascend.
  bool is_met_by(std::span<const UserId> users) const;
};

/// Looks only at `users`, who ascend.
Cover read_cover(QueryContext& context, std::span<const UserId> users);

}  // namespace kith
