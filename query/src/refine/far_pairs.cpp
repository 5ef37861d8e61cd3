#include "query/src/refine/far_pairs.h"

#include <algorithm>
#include <span>
#include <utility>

namespace kith {
namespace {

/// Caps the memory for questions.
constexpr size_t kQuestionsAtOnce = size_t{1} << 20;

/// A search can run for seconds after this, and must not keep a frame of the pool meanwhile.
template <class Ask>
void ask(QueryContext& context, Ask ask_pages) {
  context.meter.during(Phase::Distances, ask_pages);
  context.reader.pages.release();
}

void ask_table(QueryContext& context, const DistanceLimit& limit,
               std::span<PairQuestion> questions) {
  if (!context.techniques.pair_table) return;
  ask(context, [&] { context.distances.settle_from_table(limit, questions); });
}

void ask_pivots_and_roads(QueryContext& context, const DistanceLimit& limit,
                          std::span<PairQuestion> questions) {
  if (std::ranges::none_of(questions, is_open)) return;
  ask(context, [&] {
    context.distances.settle_from_pivots(limit, questions);
    context.distances.settle_from_roads(limit, questions);
  });
}

/// Questions about a subproblem's pairs, whose answers become its conflicts.
class PairQuestions {
 public:
  PairQuestions(QueryContext& context, Subproblem& problem)
      : context_(context), problem_(problem) {}

  /// Takes on the pairs from `living[next]` onward, a user at a time, and returns where it stopped.
  size_t pose(std::span<const Vertex> living, size_t next) {
    const size_t left = living.size() - next;
    questions_.reserve(std::min(left * left / 2, kQuestionsAtOnce + left));
    pairs_.reserve(questions_.capacity());
    for (; next < living.size() && questions_.size() < kQuestionsAtOnce; ++next) {
      const Vertex a = living[next];
      for (const Vertex b : living.subspan(next + 1)) {
        if (!matters(a, b)) continue;
        questions_.push_back({problem_.user(a), problem_.user(b)});
        pairs_.emplace_back(a, b);
      }
      context_.budget.spend(10 * (living.size() - next));
    }
    return next;
  }

  /// Records the verdicts, and keeps the open questions that still matter.
  void collect() {
    size_t kept = 0;
    for (size_t i = 0; i < questions_.size(); ++i) {
      const auto [a, b] = pairs_[i];
      if (questions_[i].verdict == Verdict::Far) {
        problem_.add_conflict(a, b);
        // A far pair may have been a tie, or have carried influence.
        problem_.checked = {};
        context_.empty_reason.note(Obstacle::Distance);
      } else if (is_open(questions_[i]) && matters(a, b)) {
        questions_[kept] = questions_[i];
        pairs_[kept++] = pairs_[i];
      }
    }
    questions_.resize(kept);
    pairs_.resize(kept);
  }

  std::span<PairQuestion> open() { return questions_; }

 private:
  bool matters(Vertex a, Vertex b) const {
    return bits::has(problem_.alive(), a) && bits::has(problem_.alive(), b) &&
           !bits::has(problem_.conflicts(a), b);
  }

  QueryContext& context_;
  Subproblem& problem_;
  std::vector<PairQuestion> questions_;
  std::vector<std::pair<Vertex, Vertex>> pairs_;
};

}  // namespace

std::vector<Vertex> users_near(QueryContext& context, const TieGraph& graph, UserId user,
                               const DistanceLimit& limit) {
  std::vector<PairQuestion> questions;
  questions.reserve(graph.size());
  for (const UserId other : graph.users) {
    if (other != user) questions.push_back({std::min(user, other), std::max(user, other)});
  }
  ask_table(context, limit, questions);
  ask_pivots_and_roads(context, limit, questions);
  std::vector<Vertex> near;
  auto question = questions.begin();
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.users[vertex] == user || (question++)->verdict == Verdict::Near) {
      near.push_back(vertex);
    }
  }
  return near;
}

bool mark_far_pairs(QueryContext& context, Subproblem& problem, Reducer& reducer, uint32_t floor) {
  const std::vector<Vertex> living = problem.living();
  PairQuestions questions(context, problem);
  for (size_t next = 0; next < living.size();) {
    next = questions.pose(living, next);
    ask_table(context, context.criteria.max_distance, questions.open());
    questions.collect();
    if (questions.open().empty()) continue;
    if (!reducer.reduce(problem, floor)) return false;
    questions.collect();
    ask_pivots_and_roads(context, context.criteria.max_distance, questions.open());
    questions.collect();
  }
  return true;
}

}  // namespace kith
