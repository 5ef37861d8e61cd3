// Within one hop a community is a clique, and every part of it with k members is one too. So no
// rule need run again below the root, and this is the maximum clique problem. It is solved by
// Tomita's colour-ordered branch and bound on bit sets, with the infra-chromatic bound of San
// Segundo's BBMCX.
#include <algorithm>
#include <utility>
#include <vector>

#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/search/search.h"

namespace kith {
namespace {

/// The active users who are not forced, and who may be members together.
struct Compatibility {
  /// In the root's numbers, and in smallest-last order, on which greedy colourings do best.
  std::vector<Vertex> users;
  /// By position in `users`.
  std::vector<bits::Word> rows;
};

Compatibility smallest_last(const Subproblem& root, Budget& budget) {
  std::vector<Vertex> users = root.active_users();
  std::erase_if(users, [&](Vertex user) { return root.is_forced(user); });
  std::vector<bits::Word> left(root.words());
  for (const Vertex user : users) bits::add(left.data(), user);
  const auto for_each_compatible = [&](Vertex user, auto visit) {
    for (size_t i = 0; i < left.size(); ++i) {
      bits::for_each_in_word(root.ties(user)[i] & ~root.conflicts(user)[i] & left[i], i, visit);
    }
  };
  std::vector<uint32_t> degree(root.size());
  uint64_t arcs = 0;
  for (const Vertex user : users) {
    for_each_compatible(user, [&](Vertex) { ++degree[user]; });
    arcs += degree[user];
  }
  budget.spend(users.size() * (users.size() / 2 + 3 * left.size()) + 4 * arcs);
  std::vector<Vertex> position(root.size());
  for (auto end = users.end(); end != users.begin(); --end) {
    const auto least =
        std::ranges::min_element(users.begin(), end, {}, [&](Vertex user) { return degree[user]; });
    std::iter_swap(least, end - 1);
    position[end[-1]] = static_cast<Vertex>(end - 1 - users.begin());
    bits::remove(left.data(), end[-1]);
    for_each_compatible(end[-1], [&](Vertex other) { --degree[other]; });
  }
  const size_t words = bits::words_for(users.size());
  std::vector<bits::Word> rows(users.size() * words);
  for (const Vertex user : users) bits::add(left.data(), user);
  for (const Vertex user : users) {
    for_each_compatible(
        user, [&](Vertex other) { bits::add(&rows[position[user] * words], position[other]); });
  }
  return {std::move(users), std::move(rows)};
}

template <class Width>
class CliqueSearch {
 public:
  CliqueSearch(Width width, NodeSolver& solver, const Subproblem& root, const Compatibility& graph)
      : width_(width), solver_(solver), root_(root), graph_(graph) {}

  /// It keeps its own stack, as a function that calls itself is not compiled for vectors.
  void run(uint64_t& bound, uint64_t until) {
    for (Vertex user = 0; user < graph_.users.size(); ++user) bits::add(open_at(0), user);
    open_level();
    while (!starts_.empty() && solver_.budget().spent() <= until) {
      const bool is_exhausted = branches_.size() == starts_.back();
      if (is_exhausted || branches_.back().colour <= lacking()) {
        branches_.resize(starts_.back());
        starts_.pop_back();
        if (!clique_.empty()) clique_.pop_back();
        continue;
      }
      const auto [user, colour] = branches_.back();
      branches_.pop_back();
      if (clique_.empty()) bound = std::min<uint64_t>(bound, forced_.size() + colour);
      bits::Word* next = open_at(clique_.size() + 1);
      bits::Word* open = open_at(clique_.size());
      bits::remove(open, user);
      bits::assign(width_, next, [&, own = row(user)](size_t i) { return open[i] & own[i]; });
      clique_.push_back(user);
      open_level();
    }
    if (starts_.empty()) bound = 0;
  }

 private:
  struct Branch {
    Vertex user = 0;
    /// No clique among the user and those who are tried later is larger.
    uint32_t colour = 0;
  };

  const bits::Word* row(Vertex user) const { return &graph_.rows[user * width_]; }
  bits::Word* open_at(size_t depth) {
    if (open_.size() < (depth + 1) * width_) open_.resize((depth + 1) * width_);
    return &open_[depth * width_];
  }
  bits::Word* colour(size_t number) { return &colours_[number * width_]; }

  /// How many more the clique can take and still be no better. It is negative if it is better now.
  int64_t lacking() const {
    const uint32_t floor = std::max(solver_.floor(), solver_.reducer().criteria().k - 1);
    return int64_t{floor} - std::ssize(forced_) - std::ssize(clique_);
  }

  void record() {
    std::vector<UserId> members;
    for (const Vertex user : forced_) members.push_back(root_.user(user));
    for (const Vertex user : clique_) members.push_back(root_.user(graph_.users[user]));
    std::ranges::sort(members);
    solver_.budget().spend(30 * members.size());
    solver_.offer(std::move(members));
  }

  /// Lists the branches below the clique. Users in the colours that cannot beat the best get none.
  void open_level() {
    starts_.push_back(branches_.size());
    bits::copy(width_, left_.data(), open_at(clique_.size()));
    const uint32_t open = bits::count(width_, left_.data());
    if (open == 0 && lacking() < 0) record();
    if (open <= lacking()) return solver_.budget().spend(10 + width_);
    const auto free = static_cast<uint32_t>(std::max<int64_t>(lacking(), 0));
    colours_.resize(std::max(colours_.size(), (free + size_t{1}) * width_));
    uint32_t colours = 0;
    uint32_t placed = 0;
    for (; colours < free && placed < open; ++colours) {
      bits::Word* members = colour(colours);
      bits::clear(width_, members);
      take_colour([&](Vertex user) {
        bits::add(members, user);
        ++placed;
      });
    }
    unspent_.resize(colours);
    for (uint32_t number = 0; number < colours; ++number) unspent_[number] = number;
    bits::for_each(width_, left_.data(), [&](Vertex user) {
      if (!absorb(user)) return;
      bits::remove(left_.data(), user);
      ++placed;
    });
    while (placed < open) {
      ++colours;
      take_colour([&](Vertex user) {
        branches_.push_back({user, colours});
        ++placed;
      });
    }
    solver_.budget().spend(20 + open * (4 + width_ / 2) +
                           std::exchange(tests_, 0) * (1 + width_ / 2));
  }

  /// Takes from those left, greedily, users of whom no two are compatible.
  template <class Take>
  void take_colour(Take take) {
    bits::Word* joinable = joinable_.data();
    bits::copy(width_, joinable, left_.data());
    for (size_t i = 0; i < width_; ++i) {
      while (joinable[i] != 0) {
        const auto user = static_cast<Vertex>(64 * i) + std::countr_zero(joinable[i]);
        joinable[i] &= joinable[i] - 1;
        bits::remove(left_.data(), user);
        bits::subtract(width_, joinable, row(user));
        take(user);
      }
    }
  }

  /// A user who is compatible with only one of a colour, and together with that one with nobody of
  /// a second, adds nothing to what those two colours allow. Each colour serves once.
  bool absorb(Vertex user) {
    const bits::Word* own = row(user);
    bits::Word* both = joinable_.data();
    for (size_t first = 0; first < unspent_.size(); ++first) {
      const bits::Word* members = colour(unspent_[first]);
      ++tests_;
      if (bits::count_common(width_, members, own) != 1) continue;
      bits::assign(width_, both, [&](size_t i) { return members[i] & own[i]; });
      const bits::Word* partner = row(bits::first(width_, both));
      bits::assign(width_, both, [&](size_t i) { return partner[i] & own[i]; });
      for (size_t second = 0; second < unspent_.size(); ++second) {
        ++tests_;
        if (second == first || bits::overlap(width_, colour(unspent_[second]), both)) continue;
        unspent_.erase(unspent_.begin() + static_cast<ptrdiff_t>(std::max(first, second)));
        unspent_.erase(unspent_.begin() + static_cast<ptrdiff_t>(std::min(first, second)));
        solver_.thresholds().note(Path::InfraChromatic);
        return true;
      }
    }
    return false;
  }

  Width width_;
  NodeSolver& solver_;
  const Subproblem& root_;
  const Compatibility& graph_;
  std::vector<Vertex> forced_ = bits::members(root_.words(), root_.forced());
  std::vector<Vertex> clique_;
  /// By depth: those who may still join the clique, and where that level's branches begin.
  std::vector<bits::Word> open_;
  std::vector<size_t> starts_;
  std::vector<Branch> branches_;

  // Scratch space of a colouring.
  std::vector<bits::Word> left_ = std::vector<bits::Word>(width_);
  std::vector<bits::Word> joinable_ = std::vector<bits::Word>(width_);
  std::vector<bits::Word> colours_;
  std::vector<uint32_t> unspent_;
  uint64_t tests_ = 0;
};

}  // namespace

void search_cliques(NodeSolver& solver, const Subproblem& root, uint64_t& bound, uint64_t until) {
  solver.thresholds().note(Path::CliqueSearch);
  const Compatibility graph = smallest_last(root, solver.budget());
  run_kernel(solver.reducer().allows_vectors(), bits::words_for(graph.users.size()),
             [&](auto width) { CliqueSearch(width, solver, root, graph).run(bound, until); });
}

}  // namespace kith
