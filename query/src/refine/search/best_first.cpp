// Best-first branch and cut. It always works on the highest bounds, so that the bound falls for as
// long as the budget lasts. Such a search seldom reaches a leaf, so a share of its work goes to
// diving, and another to the neighbourhood of the best community.
#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "query/src/refine/search/open_nodes.h"
#include "query/src/refine/search/search.h"

namespace kith {
namespace {

/// With how many of the best community's members a user of its neighbourhood may conflict.
constexpr uint32_t kNarrowRadius = 3;
constexpr uint32_t kWideRadius = 6;
constexpr uint64_t kEndless = UINT64_MAX;

class BestFirst {
 public:
  BestFirst(NodeSolver& solver, uint64_t& bound, uint64_t until, uint64_t patience = kEndless)
      : solver_(solver), bound_(bound), until_(until), patience_(patience) {}

  void run(Subproblem root) {
    // However late it is, the work so far is wasted without one dive.
    dive(solver_, solver_.copy_of(root));
    const std::optional<NodeBound> known = solver_.settle_and_compact(root);
    bound_ = std::min<uint64_t>(bound_, known ? known->bound : 0);
    if (!goes_on()) return;
    Relaxation relaxation(root);
    auto node = std::make_shared<const Node>(Node{std::move(root), std::move(relaxation)});
    expand_all({{std::move(node), {}, static_cast<double>(bound_), true}});
    work_at_root_ = work_expanding_;
    while (goes_on()) {
      if (is_neighbourhood_due()) {
        search_neighbourhood();
      } else {
        expand_all(next_wave());
      }
    }
  }

 private:
  bool goes_on() {
    const size_t best = solver_.best().size();
    if (std::exchange(best_seen_, best) != best) found_at_ = budget_.spent();
    return bound_ > 0 && budget_.spent() < until_ && !(open_ && open_->is_full()) &&
           budget_.spent() - found_at_ <= patience_;
  }

  uint64_t work_left() const {
    return std::min(until_ - std::min(until_, budget_.spent()), budget_.remaining());
  }

  /// How many tasks the work left pays for, at three times the mean of the nodes below the root. A
  /// node that was stopped starts anew, and so needs far more than it had.
  uint64_t affordable_tasks() const {
    const uint64_t mean = (work_expanding_ - work_at_root_) / std::max<uint64_t>(expanded_ - 1, 1);
    return work_left() / (std::max(3 * mean, 4 * most_work_lost_) + 1);
  }

  /// Each new best community gets a narrow neighbourhood search and then a wide one. Together they
  /// may take a third of the work.
  bool is_neighbourhood_due() const {
    const size_t best = solver_.best().size();
    return patience_ == kEndless && affordable_tasks() > 1 && best > 0 && dives_ > 0 &&
           bound_ > best + 2 && (best != searched_near_ || radius_ < kWideRadius) &&
           work_near_ <= budget_.spent() / 3;
  }

  void search_neighbourhood() {
    const size_t best = solver_.best().size();
    radius_ = std::exchange(searched_near_, best) == best ? kWideRadius : kNarrowRadius;
    const uint64_t start = budget_.spent();
    std::optional<Subproblem> near = neighbourhood_of_best(solver_, open_->root(), radius_);
    if (near) {
      uint64_t bound = near->size();
      const uint64_t patience = 6 * (budget_.spent() - start);
      BestFirst(solver_, bound, until_, patience).run(std::move(*near));
    }
    work_near_ += budget_.spent() - start;
    keep_open({});
  }

  std::vector<Branch> next_wave() {
    // Early waves are narrow: a better community may yet spare the search their lower branches.
    const size_t width = std::min(std::clamp<uint64_t>(expanded_ / 16, 4, 64),
                                  std::max<uint64_t>(affordable_tasks(), 1));
    std::vector<Branch> wave;
    for (size_t bytes = 0; wave.size() < width && open_->highest_bound() > 0 &&
                           bytes <= solver_.thresholds().most_bytes_unfolded / 4;) {
      bytes += wave.emplace_back(open_->pop()).parent->bytes();
    }
    return wave;
  }

  /// Dives get a tenth of the work, or more where only a community is sought and no proof.
  size_t dives_due(size_t branches) const {
    uint64_t allowed = work_expanding_;
    if (!solver_.best().empty()) allowed /= patience_ == kEndless ? 9 : 2;
    if (expanded_ == 0 || affordable_tasks() <= branches || work_diving_ > allowed) return 0;
    return std::min<uint64_t>({branches, affordable_tasks() - branches,
                               1 + (allowed - work_diving_) * dives_ / (work_diving_ + 1)});
  }

  void expand_all(const std::vector<Branch>& wave) {
    const size_t dives = dives_due(wave.size());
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
        dive_by_program(own, wave[dive / 2 % wave.size()].open(own.budget()), dive);
      }
    };
    const std::vector<TaskEnd> ends = run_wave(solver_, dives + wave.size(), work_left(), run_task);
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
      if (task >= dives && ends[task].stop) {
        most_work_lost_ = std::max(most_work_lost_, ends[task].work);
      }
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
    if (open_) open_->prune();
    bound_ = std::min<uint64_t>(bound_, open_ ? open_->highest_bound() : 0);
  }

  NodeSolver& solver_;
  Budget& budget_ = solver_.budget();
  uint64_t& bound_;
  uint64_t until_;
  /// A search of a neighbourhood gives up after so much work without a larger community.
  uint64_t patience_;
  size_t best_seen_ = 0;
  uint64_t found_at_ = budget_.spent();
  /// It starts once the root is expanded.
  std::optional<OpenNodes> open_;
  uint64_t expanded_ = 0;
  uint64_t dives_ = 0;
  uint64_t work_expanding_ = 0;
  uint64_t work_at_root_ = 0;
  /// The most work that one node spent before it ran out of its part of the budget.
  uint64_t most_work_lost_ = 0;
  uint64_t work_diving_ = 0;
  uint64_t work_near_ = 0;
  /// The size of the best community whose neighbourhood was last searched, and how widely.
  size_t searched_near_ = 0;
  uint32_t radius_ = 0;
};

}  // namespace

void search_best_first(NodeSolver& solver, Subproblem root, uint64_t& bound, uint64_t until) {
  BestFirst(solver, bound, until).run(std::move(root));
}

}  // namespace kith
