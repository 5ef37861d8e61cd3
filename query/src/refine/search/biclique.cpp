// Branching on bicliques of conflicts. Where every user of one side conflicts with every user of
// the other, a community leaves out one side or the other. Unlike a decision on one user, that
// drops many in both branches.
#include <algorithm>
#include <functional>
#include <utility>

#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/search/search.h"

namespace kith {
namespace {

class BicliqueSearch {
 public:
  BicliqueSearch(const Subproblem& problem, const LinearProgram& program, Budget& budget)
      : problem_(problem), program_(program), budget_(budget) {}

  std::vector<Biclique> run(std::vector<Vertex> users, size_t most) {
    constexpr size_t kTriesForEach = 2;
    std::erase_if(users, [&](Vertex user) { return !bits::has(present_.data(), user); });
    std::vector<std::pair<float, Biclique>> found;
    Row used(words_);
    for (const Vertex seed : users) {
      if (found.size() == kTriesForEach * most) break;
      if (bits::has(used.data(), seed)) continue;
      auto [weight, side] = grow(seed, users);
      if (weight == 0) continue;
      for (std::vector<Vertex>& listed : found.emplace_back(weight, Biclique()).second) {
        side = against_all(side);
        listed = bits::members(words_, side.data());
        for (const Vertex user : listed) bits::add(used.data(), user);
      }
    }
    std::ranges::sort(found, std::greater());
    std::vector<Biclique> best;
    for (size_t i = 0; i < std::min(most, found.size()); ++i) {
      best.push_back(std::move(found[i].second));
    }
    return best;
  }

 private:
  using Row = std::vector<bits::Word>;

  Row without_the_forced(Row row) const {
    for (size_t i = 0; i < words_; ++i) row[i] &= ~problem_.forced()[i];
    return row;
  }

  void keep_conflicts_of(Vertex user, Row& row) const {
    for (size_t i = 0; i < words_; ++i) row[i] &= problem_.conflicts(user)[i];
  }

  Row against_all(const Row& side) const {
    Row others = without_the_forced(Row(problem_.active(), problem_.active() + words_));
    bits::for_each(words_, side.data(), [&](Vertex user) {
      keep_conflicts_of(user, others);
      budget_.spend(10 + words_);
    });
    return others;
  }

  /// The seed's side takes whoever costs the far side least. Returns the far side as it was when
  /// the product of the two sides' primal values was highest, and that product.
  std::pair<float, Row> grow(Vertex seed, std::vector<Vertex> untaken) const {
    constexpr float kWorthGoingOn = 0.7F;
    std::pair<float, Row> best;
    Row far = present_;
    float near_primal = 0;
    for (Vertex next = seed; next != bits::kNone;) {
      std::erase(untaken, next);
      keep_conflicts_of(next, far);
      near_primal += program_.primal(next);
      float weight = 0;
      bits::for_each(words_, far.data(),
                     [&](Vertex user) { weight += near_primal * program_.primal(user); });
      if (weight > best.first) best = {weight, far};
      if (weight < kWorthGoingOn * best.first) break;

      budget_.spend(100 + untaken.size() * (4 + words_ / 2));
      next = bits::kNone;
      uint32_t most = 1;
      std::erase_if(untaken, [&](Vertex user) {
        const uint32_t left = bits::count_common(words_, far.data(), problem_.conflicts(user));
        if (left > most) next = user;
        most = std::max(most, left);
        return left < 2 || left < most / 2;
      });
    }
    return best;
  }

  const Subproblem& problem_;
  const LinearProgram& program_;
  Budget& budget_;
  size_t words_ = problem_.words();
  Row present_ = without_the_forced(program_.users_above(problem_, 0.1F));
};

}  // namespace

std::vector<Biclique> find_bicliques(std::vector<Vertex> users, size_t most,
                                     const Subproblem& problem, const LinearProgram& program,
                                     const Reducer& reducer) {
  return run_kernel(reducer.allows_vectors(), [&] {
    return BicliqueSearch(problem, program, reducer.budget()).run(std::move(users), most);
  });
}

}  // namespace kith
