#include "query/src/refine/rules/subproblem.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <ranges>
#include <utility>

namespace kith {
namespace {

/// For each user, the items of list_of(user) that keeps(user, item), which may also change them.
/// No branch depends on that, as none could be predicted.
template <class Item, class Users, class ListOf, class Keeps>
Lists<Item> lists_of_some(const Users& users, ListOf list_of, Keeps keeps) {
  size_t most = 0;
  for (const Vertex user : users) most += list_of(user).size();
  Lists<Item> lists;
  lists.starts.reserve(users.size() + 1);
  lists.items.resize(most);
  uint32_t end = 0;
  for (const Vertex user : users) {
    for (Item item : list_of(user)) {
      const bool is_kept = keeps(user, item);
      lists.items[end] = item;
      end += is_kept ? 1 : 0;
    }
    lists.starts.push_back(end);
  }
  lists.items.resize(end);
  return lists;
}

uint32_t key_of(CostArc arc) { return uint32_t{arc.cost} << 16 | arc.to; }

/// In a short list, counting each arc's place beats a sort, whose branches cannot be predicted.
void sort_by_cost(std::span<CostArc> arcs) {
  constexpr size_t kShort = 32;
  if (arcs.size() > kShort) {
    std::ranges::sort(arcs, {}, key_of);
    return;
  }
  std::array<uint32_t, kShort> keys{};
  std::ranges::transform(arcs, keys.begin(), key_of);
  for (const uint32_t key : std::span(keys).first(arcs.size())) {
    uint32_t higher = 0;
    for (const uint32_t other : keys) higher += other > key ? 1 : 0;
    arcs[arcs.size() - 1 - higher] = {static_cast<uint16_t>(key), static_cast<uint16_t>(key >> 16)};
  }
}

}  // namespace

Subproblem::ArcLists Subproblem::ArcLists::reversed() const {
  ArcLists turned{std::vector<Range>(ranges.size()), items};
  for (const CostArc arc : items) ++turned.ranges[arc.to].first;
  uint32_t end = 0;
  for (Range& range : turned.ranges) end += std::exchange(range.first, end);
  for (size_t from = 0; from < ranges.size(); ++from) {
    for (const CostArc arc : std::span(items).subspan(ranges[from].first, ranges[from].size)) {
      Range& range = turned.ranges[arc.to];
      turned.items[range.first + range.size++] = {static_cast<uint16_t>(from), arc.cost};
    }
  }
  for (const auto [first, size] : turned.ranges) {
    sort_by_cost(std::span(turned.items).subspan(first, size));
  }
  return turned;
}

Subproblem::Shared Subproblem::shared_of(const TieGraph& graph, double min_influence) {
  Shared shared{.users = graph.users, .min_influence = min_influence};
  if (min_influence == 0) return shared;
  shared.arcs = lists_of_some<Arc>(
      std::views::iota(Vertex{0}, static_cast<Vertex>(graph.size())),
      [&](Vertex from) { return graph.arcs[from]; },
      [&](Vertex, const Arc& arc) { return arc.influence >= min_influence; });
  return shared;
}

void Subproblem::price_arcs() {
  ArcLists& lists = arcs_[kOutward];
  if (shared_->min_influence == 0 || !lists.ranges.empty()) return;
  lists.ranges.resize(size_);
  lists.items.reserve(shared_->arcs.items.size());
  const double log_of_least = std::log(shared_->min_influence);
  bits::for_each(words(), active(), [&](Vertex from) {
    const auto first = static_cast<uint32_t>(lists.items.size());
    for (const auto& [to, influence] : exact_arcs(from)) {
      if (!is_active_tie(from, to)) continue;
      lists.items.push_back({static_cast<uint16_t>(to), CostArc::cost_of(influence, log_of_least)});
    }
    lists.ranges[from] = {first, static_cast<uint32_t>(lists.items.size()) - first};
    sort_by_cost(arcs(kOutward, from));
  });
}

Subproblem::Subproblem(Shared shared)
    : shared_(std::make_shared<const Shared>(std::move(shared))),
      size_(static_cast<uint32_t>(size())),
      words_(static_cast<uint32_t>(bits::words_for(size_))),
      bits_((kSets + 2 * size()) * words_) {
  for (Vertex vertex = 0; vertex < size_; ++vertex) bits::add(active(), vertex);
}

Subproblem::Subproblem(const TieGraph& graph, double min_influence)
    : Subproblem(shared_of(graph, min_influence)) {
  std::copy_n(active(), words_, unpeeled());
  for (Vertex from = 0; from < size_; ++from) {
    for (const Arc& arc : graph.arcs[from]) {
      bits::add(ties(from), arc.to);
      bits::add(ties(arc.to), from);
    }
  }
}

Subproblem Subproblem::prepared() const {
  std::vector<Vertex> kept = active_users();
  std::vector<uint32_t> degree(size_);
  for (const Vertex vertex : kept) {
    degree[vertex] = bits::count_common(words(), ties(vertex), active());
  }
  std::ranges::stable_sort(kept, std::greater(), [&](Vertex vertex) { return degree[vertex]; });
  Subproblem ready = renumbered(kept);
  ready.is_prepared = true;
  ready.price_arcs();
  if (has_inward_arcs() || ready.arcs_[kOutward].ranges.empty()) return ready;
  ready.arcs_[kInward] = ready.arcs_[kOutward].reversed();
  ready.strengths.fill(std::vector<Strength>(kept.size()));
  std::copy_n(ready.active(), ready.words_, ready.weakened());
  return ready;
}

Subproblem::Shared Subproblem::shared_among(std::span<const Vertex> kept,
                                            std::span<const Vertex> renamed) const {
  Shared shared{.min_influence = shared_->min_influence};
  shared.users.reserve(kept.size());
  for (const Vertex vertex : kept) shared.users.push_back(user(vertex));
  if (shared_->arcs.size() == 0) return shared;
  shared.arcs = lists_of_some<Arc>(
      kept, [&](Vertex from) { return exact_arcs(from); },
      [&](Vertex from, Arc& arc) {
        return is_active_tie(from, std::exchange(arc.to, renamed[arc.to]));
      });
  return shared;
}

Subproblem::ArcLists Subproblem::arcs_among(Direction direction, std::span<const Vertex> kept,
                                            std::span<const Vertex> renamed) const {
  ArcLists lists;
  if (arcs_[direction].ranges.empty()) return lists;
  Lists<CostArc> live = lists_of_some<CostArc>(
      kept, [&](Vertex from) { return arcs(direction, from); },
      [&](Vertex from, CostArc& arc) {
        return is_active_tie(from, std::exchange(arc.to, static_cast<uint16_t>(renamed[arc.to])));
      });
  lists.ranges.reserve(kept.size());
  for (size_t user = 0; user < kept.size(); ++user) {
    lists.ranges.push_back(
        {static_cast<uint32_t>(live.starts[user]), static_cast<uint32_t>(live[user].size())});
  }
  lists.items = std::move(live.items);
  return lists;
}

Subproblem Subproblem::renumbered(std::span<const Vertex> kept) const {
  std::vector<Vertex> renamed(size_);
  for (Vertex vertex = 0; vertex < kept.size(); ++vertex) renamed[kept[vertex]] = vertex;
  const auto translate = [&](const bits::Word* from, bits::Word* to) {
    for (size_t i = 0; i < words_; ++i) {
      bits::for_each_in_word(from[i] & active()[i], i,
                             [&](Vertex old) { bits::add(to, renamed[old]); });
    }
  };
  Subproblem compact(shared_among(kept, renamed));
  compact.checked = checked;
  for (size_t set = 1; set < kSets; ++set) translate(row(set), compact.row(set));
  for (Vertex vertex = 0; vertex < kept.size(); ++vertex) {
    translate(ties(kept[vertex]), compact.ties(vertex));
    translate(conflicts(kept[vertex]), compact.conflicts(vertex));
    if (!bits::is_subset(words(), ties(kept[vertex]), active())) {
      bits::add(compact.unpeeled(), vertex);
    }
  }
  for (size_t keyword = 0; keyword < keywords_; ++keyword) {
    translate(holders(keyword), compact.add_keyword());
  }
  compact.is_prepared = is_prepared;
  if (has_kept_colours()) {
    compact.colours.close_list();
    for (size_t colour = 0; colour < colours.size(); ++colour) {
      for (const Vertex member : colours[colour]) {
        if (!bits::has(active(), member)) continue;
        compact.colours.items.push_back(static_cast<uint16_t>(renamed[member]));
      }
      compact.colours.close_list();
    }
  }
  for (const Direction direction : {kOutward, kInward}) {
    compact.arcs_[direction] = arcs_among(direction, kept, renamed);
    if (!has_inward_arcs()) continue;
    for (const Vertex vertex : kept) {
      compact.strengths[direction].push_back(strengths[direction][vertex]);
    }
  }
  return compact;
}

}  // namespace kith
