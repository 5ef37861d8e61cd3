#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "engine/src/database/side_by_side.h"
#include "engine/src/guide/everyone/sharing.h"
#include "query/src/run_query.h"
#include "storage/src/layout/catalog/catalog_entries.h"

namespace kith::guide {
namespace {

using Order = std::span<const size_t>;

/// The positions of an answer's members in the order in which the answer for `user` lists them.
std::vector<size_t> order_for(const std::vector<std::string>& members, const std::string& user) {
  std::vector<size_t> order(members.size());
  std::iota(order.begin(), order.end(), size_t{0});
  const auto id_of = [&](size_t i) -> const std::string& { return members[i]; };
  const auto place_of_first =
      std::ranges::lower_bound(order.begin() + 1, order.end(), members[0], {}, id_of);
  std::rotate(order.begin(), order.begin() + 1, place_of_first);
  const auto own = std::ranges::lower_bound(order, user, {}, id_of);
  std::rotate(order.begin(), own, own + 1);
  return order;
}

/// An empty list stays empty.
template <class Item>
std::vector<Item> reordered(const std::vector<Item>& items, Order order) {
  std::vector<Item> result;
  result.reserve(items.size());
  for (const size_t i : order.first(items.size())) result.push_back(items[i]);
  return result;
}

template <class Cell>
auto reordered_matrix(const std::vector<std::vector<Cell>>& rows, Order order) {
  std::vector<std::vector<Cell>> result;
  result.reserve(rows.size());
  for (const size_t i : order.first(rows.size())) result.push_back(reordered(rows[i], order));
  return result;
}

Details reordered_details(const Details& details, Order order) {
  std::vector<size_t> position(order.size());
  for (size_t i = 0; i < order.size(); ++i) position[order[i]] = i;
  std::vector<Details::Tie> ties = details.ties;
  for (Details::Tie& tie : ties) {
    tie = {std::min(position[tie.a], position[tie.b]), std::max(position[tie.a], position[tie.b])};
  }
  // Few are out of place, which suits a merge sort.
  std::ranges::stable_sort(ties, {}, [](Details::Tie tie) { return std::pair(tie.a, tie.b); });
  return {.ties = std::move(ties),
          .keywords = reordered(details.keywords, order),
          .hops = reordered_matrix(details.hops, order),
          .influence = reordered_matrix(details.influence, order),
          .distance = reordered_matrix(details.distance, order),
          .near_distances = reordered(details.near_distances, order),
          .near_visits = reordered(details.near_visits, order)};
}

}  // namespace

void charge(Answer& answer, const Answer& other) {
  add_cost(answer.stats, other.stats);
  if (!answer.explanation || !other.explanation) return;
  for (size_t phase = 0; phase < other.explanation->phases.size(); ++phase) {
    add_cost(answer.explanation->phases.at(phase).cost, other.explanation->phases[phase].cost);
  }
}

void Descriptions::fill_in(Answer& answer, const Query& query, SharedCommunity& community) {
  std::shared_ptr<const Answer> description;
  {
    const std::scoped_lock lock(community.describing);
    description = community.description.lock();
    if (!description) {
      community.description = description =
          std::make_shared<const Answer>(describe(query, community));
      keep(description);
      charge(answer, *description);
    }
  }
  const std::vector<size_t> order = order_for(description->members, answer.user);
  answer.members = reordered(description->members, order);
  if (description->details) answer.details = reordered_details(*description->details, order);
  answer.first_contact = description->first_contact;
  answer.meet = description->meet;
  answer.warnings = description->warnings;
  // A search beside the user's own may have found it.
  answer.proven = answer.members.size() == answer.upper_bound;
  if (answer.proven) answer.stopped_by.clear();
  answer.reason.clear();
  answer.reason_code.clear();
}

Answer Descriptions::describe(Query query, const SharedCommunity& community) const {
  return state_.read([&](Reader& reader) {
    query.user = read_ids(reader.catalog, std::span(community.members).first(1)).front();
    HeadStart start{.findings = {.members = community.members, .bound = community.members.size()}};
    return run_query_from(start, reader, query, options_);
  });
}

void Descriptions::keep(std::shared_ptr<const Answer> description) {
  const std::scoped_lock lock(mutex_);
  bytes_ += bytes_of(*description);
  latest_.push_back(std::move(description));
  for (; bytes_ > kMostBytes && latest_.size() > 1; latest_.pop_front()) {
    bytes_ -= bytes_of(*latest_.front());
  }
}

}  // namespace kith::guide
