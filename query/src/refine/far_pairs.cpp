// The distance rule in refinement.
#include <algorithm>
#include <span>
#include <utility>

#include "query/src/refine/candidates.h"

namespace kith {
namespace {

/// Caps the memory for questions.
constexpr size_t kQuestionsAtOnce = size_t{1} << 20;

// A search can run for seconds after these two, and must not keep a frame of the pool meanwhile.
void ask_table(QueryContext& context, const DistanceLimit& limit,
               std::span<PairQuestion> questions) {
  if (!context.criteria.experiment.uses(Technique::PairTable)) return;
  context.meter.during(Phase::Distances,
                       [&] { context.distances.settle_from_table(limit, questions); });
  context.reader.pages.release();
}

void ask_pivots_and_roads(QueryContext& context, const DistanceLimit& limit,
                          std::span<PairQuestion> questions) {
  if (std::ranges::none_of(questions, is_open)) return;
  context.meter.during(Phase::Distances, [&] {
    context.distances.settle_from_pivots(limit, questions);
    context.distances.settle_from_roads(limit, questions);
  });
  context.reader.pages.release();
}

/// The pairs of a subproblem whose distance is not yet known. Far ones become its conflicts.
class OpenPairs {
 public:
  OpenPairs(QueryContext& context, Subproblem& problem)
      : context_(context), problem_(problem), open_(problem.size() * words_) {
    for (const Vertex user : problem.active_users()) {
      bits::Word* above = row(user);
      std::fill(above + user / 64, above + words_, ~bits::Word{0});
      above[user / 64] <<= user % 64;
      bits::remove(above, user);
    }
  }

  /// Calls settle(questions) for the open pairs of active users. Returns how many are left open.
  template <class Settle>
  size_t ask(Settle settle) {
    size_t left = 0;
    const std::vector<Vertex> active_users = problem_.active_users();
    questions_.reserve(std::min(active_users.size() * active_users.size() / 2,
                                kQuestionsAtOnce + active_users.size()));
    pairs_.reserve(questions_.capacity());
    for (const Vertex a : active_users) {
      const size_t before = questions_.size();
      for (size_t i = a / 64; i < words_; ++i) {
        const bits::Word others =
            std::exchange(row(a)[i], 0) & problem_.active()[i] & ~problem_.conflicts(a)[i];
        bits::for_each_in_word(others, i, [&](Vertex b) {
          questions_.push_back({problem_.user(a), problem_.user(b)});
          pairs_.emplace_back(a, b);
        });
      }
      context_.budget.spend(words_ + 8 * (questions_.size() - before));
      if (questions_.size() < kQuestionsAtOnce && a != active_users.back()) continue;
      if (!questions_.empty()) settle(std::span(questions_));
      left += collect();
    }
    return left;
  }

 private:
  bits::Word* row(Vertex user) { return open_.data() + user * words_; }

  size_t collect() {
    size_t left = 0;
    for (size_t i = 0; i < questions_.size(); ++i) {
      const auto [a, b] = pairs_[i];
      if (questions_[i].verdict == Verdict::Far) {
        problem_.add_conflict(a, b);
        // A far pair may have been a tie, or have carried influence.
        problem_.checked = {};
        context_.empty_reason.note(Obstacle::Distance);
      } else if (is_open(questions_[i])) {
        bits::add(row(a), b);
        ++left;
      }
    }
    questions_.clear();
    pairs_.clear();
    return left;
  }

  QueryContext& context_;
  Subproblem& problem_;
  size_t words_ = problem_.words();
  /// A pair is in the row of its lower user.
  std::vector<bits::Word> open_;
  std::vector<PairQuestion> questions_;
  std::vector<std::pair<uint16_t, uint16_t>> pairs_;
};

}  // namespace

void settle_pairs(QueryContext& context, const DistanceLimit& limit,
                  std::span<PairQuestion> questions) {
  ask_table(context, limit, questions);
  ask_pivots_and_roads(context, limit, questions);
}

std::vector<Vertex> users_near(QueryContext& context, const TieGraph& graph, UserId user,
                               const DistanceLimit& limit) {
  std::vector<PairQuestion> questions;
  questions.reserve(graph.size());
  for (const UserId other : graph.users) {
    if (other != user) questions.push_back({std::min(user, other), std::max(user, other)});
  }
  settle_pairs(context, limit, questions);
  auto question = questions.begin();
  return graph.select([&](Vertex vertex) {
    return graph.users[vertex] == user || (question++)->verdict == Verdict::Near;
  });
}

bool mark_far_pairs(QueryContext& context, Subproblem& problem, Reducer& reducer, uint32_t floor) {
  const DistanceLimit& limit = context.criteria.max_distance;
  OpenPairs pairs(context, problem);
  if (pairs.ask([&](auto questions) { ask_table(context, limit, questions); }) == 0) return true;
  if (!reducer.reduce(problem, floor)) return false;
  pairs.ask([&](auto questions) { ask_pivots_and_roads(context, limit, questions); });
  return true;
}

}  // namespace kith
