// The order of the heuristics and the exact search for a largest community. Few users go straight
// to the search. Among many, it pays to have a good community first, both as an early answer and as
// a size to beat: the densest small parts and a ball supply one.
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "query/src/refine/candidates.h"
#include "query/src/refine/search/search.h"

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
    findings_.bound = std::min<uint64_t>(findings_.bound, candidates_.size());
    if (are_many() && candidates_.may_hold_community()) {
      // The ball keeps those within half of each limit of one hub. With hops as the only limit that
      // is often the answer. Half of a distance or of an influence leaves few, and little of use.
      if (candidates_.limits_only_hops()) {
        try_ball();
        if (is_done() || !drop_by_reach()) return;
      }
      if (findings_.members.size() < thresholds_.first_part) {
        unless_expensive([&] { search_briefly(thresholds_.first_part); });
      }
      if (is_done()) return;
    }
    candidates_.thin_out(findings_.bound);
    if (!candidates_.may_hold_community()) {
      findings_.bound = 0;
      return;
    }
    findings_.searched = candidates_.size();
    if (candidates_.are_community()) return offer(candidates_.graph().users, Path::WholeTruss);
    if (are_many() && !is_done()) find_early_answers();
    search_affordable_parts();
    if (is_done()) return;
    if (candidates_.size() > thresholds_.most_searched && !drop_by_reach()) return;
    if (candidates_.size() <= thresholds_.most_searched) {
      search_whole();
    } else if (findings_.members.size() < thresholds_.most_searched) {
      thresholds_.note(Path::PastTheMatrices);
      search_part(thresholds_.most_searched, UINT64_MAX);
    }
    if (!is_done()) throw Stopped{StopCause::Size};
  }

 private:
  bool are_many() const { return candidates_.size() > 2 * thresholds_.few_users; }
  bool is_done() const {
    return findings_.members.size() >= std::min<uint64_t>(enough_, findings_.bound);
  }

  void offer(const std::vector<UserId>& community, Path source) {
    if (community.size() <= findings_.members.size()) return;
    findings_.members = community;
    thresholds_.note(source);
  }

  /// Where users have hundreds of places, measuring even a few of them may take the whole budget.
  /// So a first attempt that proves expensive is dropped for a very small part. Returns whether it
  /// ran to its end.
  template <class Attempt>
  bool unless_expensive(Attempt attempt) {
    const bool is_first = latest_root_.size == 0 && context_.criteria.max_distance.is_set();
    if (context_.budget.try_within(is_first ? thresholds_.expensive_root_work : UINT64_MAX,
                                   attempt)) {
      return true;
    }
    thresholds_.note(Path::ExpensiveDistances);
    search_briefly(std::max<size_t>(thresholds_.first_part / 4, context_.criteria.k));
    return false;
  }

  /// Searches for a community rather than a proof, with so much `work` after the root.
  void search_part(size_t size, uint64_t work) {
    uint64_t bound = size;
    const size_t before = findings_.members.size();
    const Budget& budget = context_.budget;
    const uint64_t start = budget.spent();
    std::optional<Subproblem> root = densest_part(candidates_, size).root(solver_.floor(), bound);
    latest_root_ = {size, budget.spent() - start};
    if (root) {
      search(solver_, std::move(*root), bound, budget.spent() + std::min(work, budget.remaining()));
    }
    if (findings_.members.size() > before) thresholds_.note(Path::DensestPart);
  }

  void search_briefly(size_t size) {
    search_part(size, std::min(context_.budget.remaining() / 8, 20 * size * size));
  }

  void try_ball() {
    const std::vector<UserId> ball = ball_around_hub(context_, candidates_.graph());
    if (candidates_.cover().is_met_by(ball)) offer(ball, Path::Ball);
  }

  /// Returns whether a larger community may be left.
  bool drop_by_reach() {
    findings_.searched = candidates_.size();
    if (!candidates_.drop_by_reach(findings_.members.size(), findings_.bound)) findings_.bound = 0;
    return !is_done();
  }

  void find_early_answers() {
    // Thinning may have shown a better hub, and for more users than the bit matrices hold, a ball
    // is the only large answer.
    if (!candidates_.limits_beyond_hops() || candidates_.size() > thresholds_.most_searched)
      try_ball();
    const size_t whole = std::min(candidates_.size(), thresholds_.most_searched);
    for (size_t part = 4 * thresholds_.first_part; part <= whole / 3 && !is_done(); part *= 4) {
      if (part > affordable_size()) break;
      if (part > findings_.members.size()) search_briefly(part);
    }
  }

  /// A set counts only once all of its pairs are measured. If the budget is unlikely to last for
  /// the whole, it had better go to parts that grow towards it.
  void search_affordable_parts() {
    const size_t whole = std::min(candidates_.size(), thresholds_.most_searched);
    while (affordable_size() < whole && !is_done()) {
      const size_t part = std::min(affordable_size(), 3 * latest_root_.size);
      if (part <= latest_root_.size + latest_root_.size / 8) break;
      search_briefly(part);
    }
  }

  /// The largest part whose root the budget should pay for, if a root's work grows with its pairs.
  size_t affordable_size() const {
    if (latest_root_.size == 0 || !context_.criteria.max_distance.is_set()) return SIZE_MAX;
    const double roots = static_cast<double>(context_.budget.remaining()) /
                         static_cast<double>(latest_root_.work + 1);
    return static_cast<size_t>(static_cast<double>(latest_root_.size) * std::sqrt(roots));
  }

  void search_whole() {
    std::optional<Subproblem> root;
    const auto make_root = [&] { root = candidates_.root(solver_.floor(), findings_.bound); };
    if (!unless_expensive(make_root)) {
      search_affordable_parts();
      make_root();
    }
    if (root) {
      findings_.searched = bits::count(root->words(), root->active());
      search(solver_, std::move(*root), findings_.bound);
    } else {
      findings_.bound = 0;
    }
  }

  Candidates candidates_;
  QueryContext& context_ = candidates_.context();
  const Thresholds& thresholds_ = context_.thresholds;
  Findings& findings_;
  uint32_t enough_;
  NodeSolver solver_;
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
