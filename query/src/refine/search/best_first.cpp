// Branch and bound that always works on the highest bound, so that the bound falls for as long as
// the budget lasts. Such a search seldom reaches a leaf, so a share of its work goes to guessing.
#include "query/src/refine/search/best_first.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "query/src/refine/search/dive.h"
#include "query/src/refine/search/open_nodes.h"
#include "query/src/refine/search/survey.h"

namespace kith {
namespace {

/// This close to the floor, one overlooked conflict can be all that keeps a whole subtree open.
constexpr uint32_t kGapWorthThoroughness = 4;

class BestFirst {
 public:
  BestFirst(NodeSolver& solver, Subproblem root, uint64_t until)
      : solver_(solver), root_(std::move(root)), until_(until) {}

  /// `looks_near` is off in a search that is itself such a look.
  void run(uint64_t& bound, bool looks_near) {
    const uint64_t start = budget_.spent();
    uint64_t guessing = 0;
    open_.push(
        {solver_.copy_of(root_), static_cast<uint32_t>(std::min<uint64_t>(bound, root_.size()))});
    for (;;) {
      open_.forget_up_to(solver_.floor());
      bound = std::min<uint64_t>(bound, open_.highest_bound());
      if (open_.highest_bound() == 0 || open_.is_full()) return;
      // However late it is, the work so far is wasted without one guess.
      if (budget_.spent() > until_ && guessing > 0) return;
      OpenNode node = open_.pop();
      const uint64_t before = budget_.spent();
      const uint64_t work_per_work_guessing = solver_.best().empty() ? 2 : 8;
      if (work_per_work_guessing * guessing <= before - start) {
        dive(solver_, solver_.copy_of(node.problem));
        if (looks_near) look_near_the_best();
        guessing += budget_.spent() - before;
      }
      expand(std::move(node));
    }
  }

 private:
  /// Searches briefly among the best community and those who conflict with few of its members. How
  /// few doubles for as long as that finds nothing.
  void look_near_the_best() {
    constexpr uint32_t kMostConflicts = 64;
    constexpr uint64_t kWorkPerPair = 15;
    const uint32_t floor = solver_.floor();
    if (std::exchange(floor_at_latest_look_, floor) != floor) conflicts_allowed_ = 1;
    const size_t words = root_.words();
    std::vector<bits::Word> best(words);
    bits::for_each(words, root_.alive(), [&](Vertex user) {
      if (std::ranges::binary_search(solver_.best(), root_.user(user)))
        bits::add(best.data(), user);
    });
    // The best may have been found elsewhere.
    if (2 * bits::count(words, best.data()) < floor) return;
    for (uint64_t bound = 0;
         bound <= floor && solver_.floor() == floor && conflicts_allowed_ <= kMostConflicts;
         conflicts_allowed_ *= 2) {
      Subproblem near = solver_.copy_of(root_);
      bits::for_each(words, root_.alive(), [&](Vertex user) {
        if (bits::count_common(words, root_.conflicts(user), best.data()) > conflicts_allowed_) {
          bits::remove(near.alive(), user);
        }
      });
      const uint64_t alive = bits::count(words, near.alive());
      // With most of the users in it, a look is no easier than the search itself.
      if (2 * alive > floor + root_.size()) return;
      budget_.spend(root_.size() * words + Subproblem::work_to_renumber(alive));
      solver_.tuning().note(Path::LookNearTheBest);
      const uint64_t until = std::min(until_, budget_.spent() + kWorkPerPair * alive * alive);
      bound = alive;
      BestFirst(solver_, near.compacted(), until).run(bound, false);
    }
  }

  std::optional<NodeBound> settle_and_probe(Subproblem& problem) {
    std::optional<NodeBound> node = solver_.settle_and_compact(problem);
    if (node && node->bound - solver_.floor() <= kGapWorthThoroughness) {
      node = solver_.settle(problem, true);
    }
    for (bool pays = true; node && pays && node->bound >= open_.highest_bound();) {
      const uint32_t dropped = solver_.reducer().probe(problem, *node, solver_.floor());
      if (dropped == 0) break;
      pays = dropped >= node->alive / 50;
      node = solver_.settle_and_compact(problem);
    }
    return node;
  }

  void expand(OpenNode node) {
    const std::optional<NodeBound> known = settle_and_probe(node.problem);
    if (!known) return;
    node.bound = std::min(node.bound, known->bound);
    if (node.bound < open_.highest_bound()) return open_.push(std::move(node));
    solver_.tuning().note(Path::BestFirst);
    // Taking them in drops those they clash with, and leaving them out those they support.
    const Vertex user =
        std::ranges::max(survey(solver_, node.problem), {}, [](const Contender& one) {
          return (one.support + 0.01F) * static_cast<float>(one.clashes);
        }).user;
    OpenNode with{solver_.copy_of(node.problem), node.bound};
    bits::add(with.problem.forced(), user);
    bits::remove(node.problem.alive(), user);
    open_.push(std::move(node));
    open_.push(std::move(with));
  }

  NodeSolver& solver_;
  Budget& budget_ = solver_.budget();
  const Subproblem root_;
  uint64_t until_;
  OpenNodes open_{solver_, root_};
  uint32_t floor_at_latest_look_ = 0;
  uint32_t conflicts_allowed_ = 1;
};

}  // namespace

void search_best_first(NodeSolver& solver, Subproblem root, uint64_t& bound, uint64_t until) {
  BestFirst(solver, std::move(root), until).run(bound, true);
}

}  // namespace kith
