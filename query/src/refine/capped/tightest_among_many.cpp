// The top levels of TightestSearch, on adjacency lists. Around a hub thousands are candidates, but
// choosing a few members leaves few who have enough ties to them. Only those go to the bit
// matrices.
#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "query/src/refine/capped/tightest.h"

namespace kith {
namespace {

class ListSearch {
 public:
  ListSearch(const Candidates& candidates, TightestSearch& search, uint32_t size, uint64_t until)
      : candidates_(candidates), search_(search), size_(size), until_(until) {
    // A large size leaves many prospects for long.
    most_handed_over_ =
        size > thresholds_.first_part ? thresholds_.most_in_matrices : thresholds_.most_capped;
    for (const std::vector<UserId>& users : candidates.cover().holders) {
      for (const UserId user : users) {
        if (const std::optional<Vertex> vertex = graph_.find(user))
          holders_.items.push_back({*vertex});
      }
      holders_.close_list();
    }
  }

  bool run() {
    for (const UserId user : candidates_.required()) choose(graph_.vertex_of(user));
    if (chosen_.size() > size_) return true;
    std::vector<Prospect> all;
    for (const Vertex user : graph_.select([&](Vertex user) { return !is_chosen_[user]; })) {
      all.push_back({user, 0, static_cast<uint32_t>(graph_.arcs[user].size())});
    }
    return branch(std::move(all), 0);
  }

 private:
  void choose(Vertex user) {
    chosen_.push_back(user);
    is_chosen_[user] = true;
    ties_ += ties_in_[user];
    for (const Arc& arc : graph_.arcs[user]) ++ties_in_[arc.to];
    context_.budget.spend(4 * graph_.arcs[user].size());
  }

  void take_back() {
    const Vertex user = chosen_.back();
    chosen_.pop_back();
    is_chosen_[user] = false;
    ties_ -= ties_in_[user];
    for (const Arc& arc : graph_.arcs[user]) --ties_in_[arc.to];
  }

  /// Returns false if no community is left here.
  bool drop_loose(Prospects& prospects) {
    const uint32_t slots = prospects.slots;
    prospects.wanted = search_.ties_to_beat(size_) - ties_;
    context_.budget.spend(100 + 20 * prospects.list.size());
    if (slots == 0) {
      prospects.list.clear();
      return prospects.wanted <= 0;
    }
    for (Prospect& one : prospects.list) one.ties_in = ties_in_[one.user];
    std::erase_if(prospects.list,
                  [&](const Prospect& one) { return one.ties_in + slots < criteria_.k; });
    return prospects.drop_by_degrees();
  }

  /// As in TightestSearch::choose(). It is empty if a need cannot be met.
  std::optional<Vertex> next_of(const Prospects& prospects) {
    ++round_;
    for (const Prospect& one : prospects.list) open_in_[one.user] = round_;
    std::optional<Prospect> next = std::ranges::max(prospects.list, {}, &Prospect::promise);
    if (next->ties_in == 0) return std::nullopt;
    size_t fewest = SIZE_MAX;
    const auto can_meet = [&](std::span<const Arc> users, uint32_t lacking) {
      context_.budget.spend(4 * users.size());
      size_t left = 0;
      Prospect best;
      for (const Arc& arc : users) {
        if (open_in_[arc.to] != round_) continue;
        const Prospect one{arc.to, ties_in_[arc.to],
                           static_cast<uint32_t>(graph_.arcs[arc.to].size())};
        if (left++ == 0 || one.promise() > best.promise()) best = one;
      }
      if (left < fewest) {
        fewest = left;
        next = best;
      }
      return lacking <= std::min<size_t>(left, prospects.slots);
    };
    for (size_t keyword = 0; keyword < holders_.size(); ++keyword) {
      const auto is_chosen = [&](const Arc& arc) -> bool { return is_chosen_[arc.to]; };
      if (std::ranges::any_of(holders_[keyword], is_chosen)) continue;
      if (!can_meet(holders_[keyword], 1)) return std::nullopt;
    }
    for (const Vertex member : chosen_) {
      if (ties_in_[member] >= criteria_.k - 1) continue;
      if (!can_meet(graph_.arcs[member], criteria_.k - 1 - ties_in_[member])) return std::nullopt;
    }
    return next->user;
  }

  bool hand_over(const Prospects& prospects) {
    std::vector<Vertex> kept = chosen_;
    for (const Prospect& one : prospects.list) kept.push_back(one.user);
    std::ranges::sort(kept);
    uint64_t work = graph_.size() + kept.size() * kept.size() / 32;
    for (const Vertex user : kept) work += 4 * graph_.arcs[user].size();
    context_.budget.spend(work);
    Candidates part = candidates_.among(kept);
    for (const Vertex member : chosen_) part.require(graph_.users[member]);
    return search_.run(part, size_, until_);
  }

  bool is_latest_near() {
    if (!criteria_.max_distance.is_set()) return true;
    std::vector<UserId> users;
    for (const Vertex member : chosen_) users.push_back(graph_.users[member]);
    return search_.distances().are_near(users, users.size() - 1);
  }

  /// Returns whether the search was complete.
  bool branch(std::vector<Prospect> list, size_t bytes_held) {
    Prospects prospects;
    prospects.list = std::move(list);
    prospects.slots = size_ - static_cast<uint32_t>(chosen_.size());
    bytes_held += 2 * sizeof(Prospect) * prospects.list.size();
    while (drop_loose(prospects)) {
      if (context_.budget.spent() > until_) return false;
      if (prospects.list.empty() || chosen_.size() + prospects.list.size() <= most_handed_over_) {
        return hand_over(prospects);
      }
      if (bytes_held > thresholds_.most_bytes_on_stack) return false;
      const std::optional<Vertex> next = next_of(prospects);
      if (!next) break;
      thresholds_.note(Path::CappedAmongMany);
      std::erase_if(prospects.list, [&](const Prospect& one) { return one.user == *next; });
      choose(*next);
      if (is_latest_near() && !branch(prospects.list, bytes_held)) return false;
      take_back();
    }
    return true;
  }

  const Candidates& candidates_;
  const TieGraph& graph_ = candidates_.graph();
  QueryContext& context_ = candidates_.context();
  const Criteria& criteria_ = context_.criteria;
  const Thresholds& thresholds_ = context_.thresholds;
  TightestSearch& search_;
  uint32_t size_;
  uint64_t until_;
  size_t most_handed_over_ = 0;
  /// By keyword of the cover. They are arcs, so that they can stand where a member's ties do.
  Lists<Arc> holders_;

  std::vector<Vertex> chosen_;
  /// Among the chosen.
  int64_t ties_ = 0;
  // By user.
  std::vector<bool> is_chosen_ = std::vector<bool>(graph_.size());
  std::vector<uint32_t> ties_in_ = std::vector<uint32_t>(graph_.size());
  /// The latest round in which they were a prospect.
  std::vector<uint32_t> open_in_ = std::vector<uint32_t>(graph_.size());
  uint32_t round_ = 0;
};

}  // namespace

bool search_among_many(const Candidates& candidates, TightestSearch& search, uint32_t size,
                       uint64_t until) {
  return ListSearch(candidates, search, size, until).run();
}

}  // namespace kith
