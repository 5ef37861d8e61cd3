// The search for a largest community, as a list of stages. Few users go straight to the exact
// search. Among many, it pays to have a good community first, both as an early answer and as a size
// to beat.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "query/src/refine/candidates.h"
#include "query/src/refine/search/search.h"
#include "query/src/refine/sparse/sparse_search.h"

namespace kith {
namespace {

class Largest {
 public:
  Largest(Candidates candidates, Findings& findings, uint32_t enough)
      : candidates_(std::move(candidates)),
        findings_(findings),
        enough_(enough),
        solver_(candidates_.reducer(), findings.members, enough) {}

  void run() {
    struct Stage {
      void (Largest::*run)();
      bool (Largest::*applies)() const = nullptr;
    };
    // Half of a distance or of an influence leaves few, so under those the ball comes late, if at
    // all.
    static constexpr std::array<Stage, 10> kStages = {{
        {&Largest::constellation, &Largest::are_many_limited_by_hops},
        {&Largest::neighbourhood_reduction, &Largest::is_reduction_promising},
        {&Largest::first_maximum_adjacency_search, &Largest::are_many},
        {&Largest::thin_out},
        {&Largest::constellation, &Largest::is_ball_promising},
        {&Largest::growing_maximum_adjacency_searches, &Largest::are_many},
        {&Largest::drop_heuristic, &Largest::is_drop_promising},
        {&Largest::neighbourhood_reduction, &Largest::is_reduction_promising},
        {&Largest::affordable_maximum_adjacency_searches},
        {&Largest::branch_and_bound},
    }};
    findings_.bound = std::min<uint64_t>(findings_.bound, candidates_.size());
    if (!candidates_.may_hold_community()) findings_.bound = 0;
    for (const Stage& stage : kStages) {
      if (is_done()) return;
      if (stage.applies == nullptr || (this->*stage.applies)()) (this->*stage.run)();
    }
    if (!is_done()) throw Stopped{StopCause::Size};
  }

 private:
  size_t found() const { return findings_.members.size(); }
  bool is_done() const { return found() >= std::min<uint64_t>(enough_, findings_.bound); }

  bool are_many() const { return candidates_.size() > 2 * thresholds_.few_users; }
  bool fit_matrices() const { return candidates_.size() <= thresholds_.most_in_matrices; }
  bool are_many_limited_by_hops() const { return are_many() && candidates_.limits_only_hops(); }
  bool is_ball_promising() const {
    return !fit_matrices() || (are_many() && !candidates_.limits_beyond_hops());
  }
  bool is_reduction_promising() const {
    return found() > reduced_for_ && (are_many_limited_by_hops() || !fit_matrices());
  }
  /// The sparse search begins with DROP by itself, and cliques are found sooner without.
  bool is_drop_promising() const {
    return fit_matrices() && are_many_limited_by_hops() && context_.criteria.max_hops > 1 &&
           candidates_.size() > 4 * thresholds_.few_users;
  }

  void offer(const std::vector<UserId>& community, Path source) {
    if (community.size() <= found()) return;
    findings_.members = community;
    thresholds_.note(source);
  }

  void constellation() {
    // Within two hops a ball is a hub and some of their friends.
    const TieGraph& graph = candidates_.graph();
    if (context_.criteria.max_hops == 2 && graph.arcs[graph.best_connected()].size() < found())
      return;
    offer(ball_around_hub(candidates_), Path::Ball);
  }

  void drop_heuristic() { dive_sparsely(candidates_, solver_); }

  void neighbourhood_reduction() {
    reduced_for_ = found();
    findings_.searched = candidates_.size();
    if (!drop_by_reach(candidates_, found(), findings_.bound)) findings_.bound = 0;
  }

  void thin_out() {
    candidates_.thin_out(context_.criteria.truss_to_exceed(found()), findings_.bound);
    if (!candidates_.may_hold_community()) {
      findings_.bound = 0;
      return;
    }
    findings_.searched = candidates_.size();
    if (candidates_.are_community()) offer(candidates_.graph().users, Path::WholeTruss);
  }

  void first_maximum_adjacency_search() {
    if (found() >= thresholds_.first_part) return;
    unless_expensive([&] { search_densest(thresholds_.first_part); });
  }

  void growing_maximum_adjacency_searches() {
    const size_t whole = std::min(candidates_.size(), thresholds_.most_in_matrices);
    for (size_t part = 4 * thresholds_.first_part; part <= whole / 3 && !is_done(); part *= 4) {
      if (part > affordable_size()) break;
      if (part > found()) search_densest(part);
    }
  }

  /// A set counts only once all of its pairs are measured. If the budget is unlikely to last for
  /// the whole, it had better go to parts that grow towards it.
  void affordable_maximum_adjacency_searches() {
    const size_t whole = std::min(candidates_.size(), thresholds_.most_in_matrices);
    while (affordable_size() < whole && !is_done()) {
      const size_t part = std::min(affordable_size(), 3 * latest_root_.size);
      if (part <= std::max(found(), latest_root_.size + latest_root_.size / 8)) break;
      search_densest(part);
    }
  }

  void branch_and_bound() {
    if (!fit_matrices()) return search_sparsely(candidates_, solver_, findings_.bound);
    std::optional<Subproblem> root;
    const auto make_root = [&] { root = candidates_.root(solver_.floor(), findings_.bound); };
    if (!unless_expensive(make_root)) {
      affordable_maximum_adjacency_searches();
      make_root();
    }
    if (root) {
      findings_.searched = bits::count(root->words(), root->active());
      search(solver_, std::move(*root), findings_.bound);
    } else {
      findings_.bound = 0;
    }
  }

  /// Where users have hundreds of places, measuring even a few of them may take the whole budget.
  /// So a first attempt that proves expensive is dropped for a very small part. Returns whether it
  /// ran to its end.
  template <class Attempt>
  bool unless_expensive(Attempt attempt) {
    const bool is_first = latest_root_.size == 0 && context_.criteria.max_distance.is_set();
    if (budget_.try_within(is_first ? thresholds_.expensive_root_work : UINT64_MAX, attempt)) {
      return true;
    }
    thresholds_.note(Path::ExpensiveDistances);
    search_densest(std::max<size_t>(thresholds_.first_part / 4, context_.criteria.k));
    return false;
  }

  /// Searches the densest part briefly, for a community rather than a proof.
  void search_densest(size_t size) {
    uint64_t bound = size;
    const size_t before = found();
    const uint64_t start = budget_.spent();
    const uint64_t work = std::min(budget_.remaining() / 8, 20 * size * size);
    std::optional<Subproblem> root = densest_part(candidates_, size).root(solver_.floor(), bound);
    latest_root_ = {size, budget_.spent() - start};
    if (root) search(solver_, std::move(*root), bound, budget_.spent() + work);
    if (found() > before) thresholds_.note(Path::DensestPart);
  }

  /// The largest part whose root the budget should pay for, if a root's work grows with its pairs.
  size_t affordable_size() const {
    if (latest_root_.size == 0 || !context_.criteria.max_distance.is_set()) return SIZE_MAX;
    const double roots =
        static_cast<double>(budget_.remaining()) / static_cast<double>(latest_root_.work + 1);
    return static_cast<size_t>(static_cast<double>(latest_root_.size) * std::sqrt(roots));
  }

  Candidates candidates_;
  QueryContext& context_ = candidates_.context();
  Budget& budget_ = context_.budget;
  const Thresholds& thresholds_ = context_.thresholds;
  Findings& findings_;
  uint32_t enough_;
  NodeSolver solver_;
  /// The size to beat at the latest neighbourhood reduction.
  size_t reduced_for_ = 0;
  /// The size of the latest part, and the work of building its root.
  struct {
    size_t size = 0;
    uint64_t work = 0;
  } latest_root_;
};

}  // namespace

void find_largest(Candidates candidates, Findings& findings, uint32_t enough) {
  Largest(std::move(candidates), findings, enough).run();
}

}  // namespace kith
