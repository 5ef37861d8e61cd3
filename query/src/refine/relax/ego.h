// A user's ego network, when only some of the users are taken. A tie needs k - 2 triangles, so the
// user keeps no more than the (k - 2)-core of the ties among those they are tied to.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "query/src/refine/relax/linear_program.h"

namespace kith {

template <class Width>
class EgoNetwork {
 public:
  /// `taken` must outlive this.
  EgoNetwork(Width width, const Subproblem& problem, uint32_t k, const bits::Word* taken,
             Budget& budget)
      : width_(width), problem_(problem), triangles_(k - 2), taken_(taken), budget_(budget) {}

  /// Sets `core` to the ties that the user keeps.
  void find_core(Vertex user, bits::Word* core) {
    bits::assign(width_, core, [&](size_t i) { return problem_.ties(user)[i] & taken_[i]; });
    doubtful_.clear();
    bits::for_each(width_, core, [&](Vertex other) { doubtful_.push_back(other); });
    peel(core);
  }

  /// Adds to `supporters` some who are not taken, without whom the user cannot be tied to any of
  /// `ways`, which lie outside their core. Those in `barred` are absent anyway.
  void find_supporters(Vertex user, const bits::Word* core, const bits::Word* ways,
                       const bits::Word* barred, const LinearProgram& program,
                       std::vector<Vertex>& supporters) {
    constexpr size_t kMostWorthTrying = 48;
    admitted_.clear();
    untried_.clear();
    for (size_t i = 0; i < width_; ++i) {
      const bits::Word rest = problem_.ties(user)[i] & problem_.active()[i] & ~core[i] & ~barred[i];
      bits::for_each_in_word(rest, i, [&](Vertex other) {
        (bits::has(taken_, other) ? admitted_ : untried_).push_back(other);
      });
    }
    budget_.spend(40 + 2 * width_ + 30 * untried_.size());
    const auto is_way = [&](Vertex other) { return bits::has(ways, other); };
    if (std::ranges::none_of(admitted_, is_way) &&
        (untried_.size() > kMostWorthTrying || bits::count(width_, ways) <= 2)) {
      bits::for_each(width_, ways, [&](Vertex way) { supporters.push_back(way); });
      return;
    }
    // Each is admitted unless that opens a way. The strongest go first: as supporters, they would
    // weaken the row the most.
    std::ranges::sort(untried_, std::greater(),
                      [&](Vertex other) { return std::pair(program.unclipped(other), other); });
    for (const Vertex next : untried_) {
      admitted_.push_back(next);
      if (std::ranges::none_of(admitted_, is_way)) continue;
      bits::copy(width_, tied_.data(), core);
      for (const Vertex other : admitted_) bits::add(tied_.data(), other);
      doubtful_ = admitted_;
      peel(tied_.data());
      if (std::ranges::none_of(doubtful_, is_way)) continue;
      admitted_.pop_back();
      supporters.push_back(next);
    }
  }

 private:
  /// Takes the doubtful who lack triangles out of that list and out of `tied`.
  void peel(bits::Word* tied) {
    uint64_t work = 20 + 2 * width_ + 2 * doubtful_.size();
    const auto falls = [&](Vertex other) {
      const size_t enough =
          bits::words_until_common(width_, problem_.ties(other), tied, triangles_);
      work += 6 + enough;
      if (enough > width_) bits::remove(tied, other);
      return enough > width_;
    };
    while (triangles_ > 0 && std::erase_if(doubtful_, falls) > 0) {
    }
    budget_.spend(work);
  }

  Width width_;
  const Subproblem& problem_;
  uint32_t triangles_;
  const bits::Word* taken_;
  Budget& budget_;
  std::vector<bits::Word> tied_ = std::vector<bits::Word>(width_);
  std::vector<Vertex> doubtful_;
  std::vector<Vertex> admitted_;
  std::vector<Vertex> untried_;
};

}  // namespace kith
