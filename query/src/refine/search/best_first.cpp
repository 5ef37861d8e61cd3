// Branch and cut that always works on the highest bounds, so that the bound falls for as long as
// the budget lasts. Such a search seldom reaches a leaf, so a share of its work goes to diving.
#include "query/src/refine/search/best_first.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "query/src/refine/search/dive.h"
#include "query/src/refine/search/expand.h"
#include "query/src/refine/search/open_nodes.h"
#include "query/src/refine/search/wave.h"

namespace kith {
namespace {

class BestFirst {
 public:
  BestFirst(NodeSolver& solver, uint64_t& bound, uint64_t until)
      : solver_(solver), bound_(bound), until_(until) {}

  void run(Branch root) {
    for (std::vector<Branch> wave{std::move(root)}; budget_.spent() < until_; wave = next_wave()) {
      expand_all(wave);
      if (bound_ == 0 || open_->is_full()) return;
    }
  }

 private:
  std::vector<Branch> next_wave() {
    // Early waves are narrow: a better community may yet spare the search their lower branches.
    const size_t width = is_short_ ? 1 : std::clamp<size_t>(expanded_ / 16, 4, 64);
    std::vector<Branch> wave;
    for (size_t bytes = 0; wave.size() < width && open_->highest_bound() > 0 &&
                           bytes <= solver_.tuning().most_bytes_unfolded / 4;) {
      bytes += wave.emplace_back(open_->pop()).parent->bytes();
    }
    return wave;
  }

  /// So that they take a sixth of the work, or half while no community is known.
  size_t dives_due(size_t branches) const {
    const uint64_t allowed = work_expanding_ / (solver_.best().empty() ? 1 : 5);
    if (expanded_ == 0 || is_short_ || work_diving_ > allowed) return 0;
    return std::min<uint64_t>(branches, 1 + (allowed - work_diving_) * dives_ / (work_diving_ + 1));
  }

  void expand_all(const std::vector<Branch>& wave) {
    const size_t dives = dives_due(wave.size());
    const uint64_t allowed = std::min(until_ - budget_.spent(), budget_.remaining());
    // A branch whose task is stopped stays open.
    std::vector<std::vector<Branch>> left;
    left.reserve(wave.size());
    for (const Branch& branch : wave) left.push_back({branch});
    // Dives take longest, so they start first.
    const auto run_task = [&](size_t task, NodeSolver& own) {
      if (task >= dives) {
        left[task - dives] = expand(own, left[task - dives].front());
      } else {
        const uint64_t dive = dives_ + task;
        dive_by_shares(own, wave[dive / 2 % wave.size()].open(own.budget()), dive);
      }
    };
    const std::vector<TaskEnd> ends = run_wave(solver_, dives + wave.size(), allowed, run_task);
    dives_ += dives;
    expanded_ += wave.size();
    keep_open(std::move(left));
    charge(ends, dives);
  }

  void charge(std::span<const TaskEnd> ends, size_t dives) {
    uint64_t work = 0;
    for (size_t task = 0; task < ends.size(); ++task) {
      work += ends[task].work;
      (task < dives ? work_diving_ : work_expanding_) += ends[task].work;
      is_short_ = is_short_ || (task >= dives && ends[task].stop);
    }
    budget_.spend(work);
    for (const TaskEnd& end : ends) {
      if (end.stop && *end.stop != StopCause::MaxSteps) throw Stopped{*end.stop};
    }
  }

  void keep_open(std::vector<std::vector<Branch>> left) {
    for (std::vector<Branch>& branches : left) {
      for (Branch& branch : branches) {
        if (!open_) open_.emplace(solver_, branch.parent);
        open_->push(std::move(branch));
      }
    }
    if (open_) open_->forget_up_to(solver_.floor());
    bound_ = std::min<uint64_t>(bound_, open_ ? open_->highest_bound() : 0);
  }

  NodeSolver& solver_;
  Budget& budget_ = solver_.budget();
  uint64_t& bound_;
  uint64_t until_;
  /// It starts once the root is expanded.
  std::optional<OpenNodes> open_;
  /// Whether so little work is left that a part of it no longer does for a node.
  bool is_short_ = false;
  uint64_t expanded_ = 0;
  uint64_t dives_ = 0;
  uint64_t work_expanding_ = 0;
  uint64_t work_diving_ = 0;
};

}  // namespace

void search_best_first(NodeSolver& solver, Subproblem root, uint64_t& bound, uint64_t until) {
  // However late it is, the work so far is wasted without one dive.
  dive(solver, solver.copy_of(root));
  const std::optional<NodeBound> known = solver.settle_and_compact(root);
  bound = std::min<uint64_t>(bound, known ? known->bound : 0);
  if (!known) return;
  Relaxation relaxation(root);
  auto node = std::make_shared<const Node>(Node{std::move(root), std::move(relaxation)});
  BestFirst(solver, bound, until).run({std::move(node), {}, static_cast<double>(bound)});
}

}  // namespace kith
