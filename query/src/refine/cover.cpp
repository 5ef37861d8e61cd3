#include "query/src/refine/cover.h"

#include <algorithm>

namespace kith {

bool Cover::is_met_by(std::span<const UserId> users) const {
  const auto is_among_them = [&](UserId user) { return std::ranges::binary_search(users, user); };
  return std::ranges::all_of(holders, [&](const std::vector<UserId>& of_one) {
    return std::ranges::any_of(of_one, is_among_them);
  });
}

Cover read_cover(QueryContext& context, std::span<const UserId> users) {
  std::vector<KeywordId> wanted = context.criteria.cover;
  if (wanted.empty()) return {};
  for (const KeywordId own : context.adjacency.keywords(context.criteria.user)) {
    std::erase(wanted, own);
  }
  if (wanted.empty()) return {};
  Cover cover{std::vector<std::vector<UserId>>(wanted.size())};
  for (const UserId user : users) {
    context.budget.watch(200);
    for (const KeywordId keyword : context.adjacency.keywords(user)) {
      const auto found = std::ranges::lower_bound(wanted, keyword);
      if (found == wanted.end() || *found != keyword) continue;
      cover.holders[static_cast<size_t>(found - wanted.begin())].push_back(user);
    }
  }
  return cover;
}

}  // namespace kith
