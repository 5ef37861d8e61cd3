// The choice behind Method::Auto, from the manifest and the keywords' frequencies. It reads
// nothing.
#include <algorithm>
#include <cmath>

#include "query/src/filter/filters.h"

namespace kith {
namespace {

/// The users whose lists the walk opens: each holder of a keyword leads on to their friends.
double users_walked(const SocialLayout& social, const Criteria& criteria, double holders) {
  const double users = social.users;
  const double degree = 2 * static_cast<double>(social.friendships) / users;
  const double growth = std::max(degree - 1, 0.0) * holders / users;
  const double hops = criteria.max_hops;
  const double rounds = growth == 1 ? hops : (std::pow(growth, hops) - 1) / (growth - 1);
  return std::min(1 + degree * rounds, users);
}

}  // namespace

Method choose_method(Reader& reader, const Criteria& criteria) {
  const SocialLayout& social = reader.manifest.social;
  const TreeLayout* tree = reader.manifest.index.find(page_kind::kIndex);
  if (tree == nullptr || !criteria.needs_keyword) return Method::Walk;
  const double holders = std::min<double>(criteria.keyword_holders, social.users);
  const double leaves = tree->leaves;
  const double index_pages = tree->nodes - leaves + std::min(holders, leaves) + holders;
  return index_pages < users_walked(social, criteria, holders) / 16 ? Method::Index : Method::Walk;
}

}  // namespace kith
