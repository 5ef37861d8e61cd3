// One array is rebuilt at a time, so that only one is ever held twice.

#include <algorithm>
#include <utility>
#include "engine/src/load/graph/graph.h"

namespace kith {
namespace {

template <class Item>
Lists<Item> lists_in_order(const Lists<Item>& lists, std::span<const UserId> order) {
  Lists<Item> result;
  result.starts.reserve(lists.starts.size());
  result.items.reserve(lists.items.size());
  for (const UserId user : order) {
    const auto list = lists[number(user)];
    result.items.insert(result.items.end(), list.begin(), list.end());
    result.close_list();
  }
  return result;
}

/// Renumbers and sorts the lists of friends, and returns each arc's former number.
std::vector<uint32_t> renumber_friends(Lists<UserId>& friends, std::span<const UserId> order,
                                       const Workers& workers) {
  std::vector<uint32_t> new_number(order.size());
  for (uint32_t user = 0; user < order.size(); ++user) new_number[number(order[user])] = user;
  Lists<UserId> result;
  result.starts.reserve(friends.starts.size());
  result.items.reserve(friends.items.size());
  std::vector<uint32_t> former_arcs;
  former_arcs.reserve(friends.items.size());
  std::vector<uint64_t> list;
  for (const UserId user : order) {
    workers.check_stop();
    list.clear();
    for (auto arc = friends.starts[number(user)]; arc < friends.starts[number(user) + 1]; ++arc) {
      list.push_back(uint64_t{new_number[number(friends.items[arc])]} << 32 | arc);
    }
    std::ranges::sort(list);
    for (const uint64_t entry : list) {
      result.items.push_back(static_cast<UserId>(entry >> 32));
      former_arcs.push_back(static_cast<uint32_t>(entry));
    }
    result.close_list();
  }
  friends = std::move(result);
  return former_arcs;
}

template <class Value>
std::vector<Value> arc_values_in_order(const std::vector<Value>& values,
                                       std::span<const uint32_t> former_arcs) {
  std::vector<Value> result(values.size());
  if (values.empty()) return result;
  const size_t each = values.size() / former_arcs.size();
  for (size_t arc = 0; arc < former_arcs.size(); ++arc) {
    std::copy_n(&values[former_arcs[arc] * each], each, &result[arc * each]);
  }
  return result;
}

}  // namespace

void renumber_users(Network& network, std::span<const UserId> order, const Workers& workers) {
  network.keywords = lists_in_order(network.keywords, order);
  workers.check_stop();
  network.visits = lists_in_order(network.visits, order);
  SocialGraph& social = network.social;
  const std::vector<uint32_t> former_arcs = renumber_friends(social.friends, order, workers);
  social.truss = arc_values_in_order(social.truss, former_arcs);
  workers.check_stop();
  social.influence = arc_values_in_order(social.influence, former_arcs);
}

}  // namespace kith
