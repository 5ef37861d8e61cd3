// Few users go straight to the search. Among many, it pays to have a good community first, both as
// an early answer and as a size to beat: the densest small parts and a ball supply one.
#include "query/src/refine/largest.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "query/src/refine/ball.h"
#include "query/src/refine/densest_part.h"
#include "query/src/refine/search.h"
#include "query/src/tuning.h"

namespace kith {
namespace {

class Largest {
 public:
  Largest(Candidates candidates, Findings& findings, uint32_t enough)
      : candidates_(std::move(candidates)),
        findings_(findings),
        enough_(enough),
        search_(candidates_.reducer(), context_.budget, findings.members, tuning_, enough) {}

  void run() {
    findings_.bound = std::min<uint64_t>(findings_.bound, candidates_.size());
    if (are_many() && candidates_.may_hold_community()) search_briefly(tuning_.first_part);
    if (has_enough()) return;
    candidates_.thin_out(findings_.bound);
    if (!candidates_.may_hold_community()) {
      findings_.bound = 0;
      return;
    }
    findings_.searched = candidates_.size();
    if (candidates_.are_community()) return offer(candidates_.graph().users, Path::WholeTruss);
    if (are_many()) find_early_answers();
    if (has_enough()) return;
    if (candidates_.size() <= tuning_.most_searched) {
      search_whole();
    } else if (findings_.members.size() < tuning_.most_searched) {
      tuning_.note(Path::PastTheMatrices);
      search_part(tuning_.most_searched, UINT64_MAX);
    }
    if (findings_.bound > findings_.members.size() && !has_enough()) throw Stopped{StopCause::Size};
  }

 private:
  bool are_many() const { return candidates_.size() > 2 * tuning_.few_users; }
  bool has_enough() const { return findings_.members.size() >= enough_; }

  void offer(const std::vector<UserId>& community, Path source) {
    if (community.size() <= findings_.members.size()) return;
    findings_.members = community;
    tuning_.note(source);
  }

  /// Searches for a community rather than a proof, until the budget has spent `until`.
  void search_part(size_t size, uint64_t until) {
    uint64_t bound = size;
    const size_t before = findings_.members.size();
    if (auto root = densest_part(candidates_, size).root(search_.floor(), bound)) {
      search_.run(std::move(*root), bound, until);
    }
    if (findings_.members.size() > before) tuning_.note(Path::DensestPart);
  }

  void search_briefly(size_t size) {
    const uint64_t allowance = std::min(context_.budget.remaining() / 8, 100 * size * size);
    search_part(size, context_.budget.spent() + allowance);
  }

  void find_early_answers() {
    // The ball keeps those within half of each limit of one hub. With hops as the only limit that
    // is often the answer. Halving a distance or an influence leaves few, so such a ball is made
    // only where the matrices cannot take over.
    if (!candidates_.limits_beyond_hops() || candidates_.size() > tuning_.most_searched) {
      const std::vector<UserId> ball = ball_around_hub(context_, candidates_.graph());
      if (candidates_.cover().is_met_by(ball)) offer(ball, Path::Ball);
    }
    const size_t most = std::min(candidates_.size(), tuning_.most_searched) / 3;
    for (size_t part = 4 * tuning_.first_part; part <= most && !has_enough(); part *= 4) {
      if (part > findings_.members.size()) search_briefly(part);
    }
  }

  void search_whole() {
    if (auto root = candidates_.root(search_.floor(), findings_.bound)) {
      findings_.searched = bits::count(root->words(), root->alive());
      search_.run(std::move(*root), findings_.bound);
    } else {
      findings_.bound = 0;
    }
  }

  Candidates candidates_;
  QueryContext& context_ = candidates_.context();
  const Tuning& tuning_ = context_.tuning;
  Findings& findings_;
  uint32_t enough_;
  Search search_;
};

}  // namespace

void find_largest(Candidates candidates, Findings& findings, uint32_t enough) {
  Largest(std::move(candidates), findings, enough).run();
}

}  // namespace kith
