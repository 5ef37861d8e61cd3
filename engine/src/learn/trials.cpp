#include "engine/src/learn/trials.h"

#include <algorithm>
#include <atomic>

namespace kith::learn {

void Trials::Counts::operator+=(const Counts& more) {
  trials += more.trials;
  successes += more.successes;
  won_episodes += more.won_episodes;
  arcs_with_success += more.arcs_with_success;
}

Trials::Trials(const InwardArcs& arcs, const ActionLog& log, const Mixtures& mixtures,
               uint64_t spare_bytes)
    : arcs_(arcs),
      log_(log),
      mixtures_(mixtures),
      of_arc_(arcs.size() * mixtures.topics),
      unprompted_(arcs.users() * mixtures.topics),
      kept_(arcs.users()),
      scratch_(arcs.workers().threads()) {
  const size_t topics = mixtures.topics;
  arcs.for_each_user([&](uint32_t user, unsigned thread) {
    float* all = &unprompted_[user * topics];
    find_rows(user, scratch_[thread]);
    for (const uint32_t row : scratch_[thread].rows) add_mixture(all, row, 1);
    for (const uint32_t arc : arcs.into(user)) {
      std::copy_n(all, topics, &of_arc_[arcs.opposite(arc) * topics]);
    }
  });
  std::atomic<uint64_t> wanted_bytes = 0;
  counts_ = arcs.sum_over_users<Counts>([&](Counts& counts, uint32_t target, unsigned thread) {
    constexpr size_t kAllocationBytes = 24;
    const std::vector<uint32_t>& episodes = find_won(target, scratch_[thread], true);
    count(target, scratch_[thread], counts);
    const size_t bytes = episodes.size() * sizeof(uint32_t) + kAllocationBytes;
    if (episodes.empty() || wanted_bytes.fetch_add(bytes) + bytes <= spare_bytes)
      kept_[target] = episodes;
  });
}

void Trials::find_rows(uint32_t user, Scratch& scratch) const {
  const std::span<const uint32_t> items = log_.items[user];
  scratch.rows.resize(items.size());
  for (size_t at = 0; at < items.size(); ++at) scratch.rows[at] = mixtures_.row_of_item[items[at]];
  for (const uint32_t row : scratch.rows) mixtures_.prefetch(row);
}

void Trials::add_mixture(float* sums, uint32_t row, float times) const {
  const float* mixture = mixtures_.row(row);
  for (size_t topic = 0; topic < mixtures_.topics; ++topic) {
    // Rounding must not leave a sum below 0.
    sums[topic] = std::max(sums[topic] + times * mixture[topic], 0.0F);
  }
}

template <class Visit>
void Trials::for_each_shared(uint32_t target, uint32_t source, const Scratch& scratch,
                             Visit visit) const {
  constexpr size_t kProbesPerSearch = 16;
  const std::span<const uint32_t> own = log_.items[target];
  const std::span<const uint32_t> theirs = log_.items[source];
  const auto place_in = [](std::span<const uint32_t> items, size_t from, uint32_t item) {
    return static_cast<size_t>(std::ranges::lower_bound(items.subspan(from), item) - items.begin());
  };
  if (own.size() * kProbesPerSearch < theirs.size()) {
    for (size_t at = 0, their_at = 0; at < own.size(); ++at) {
      their_at = place_in(theirs, their_at, own[at]);
      if (their_at < theirs.size() && theirs[their_at] == own[at]) visit(at, their_at);
    }
    return;
  }
  const uint64_t* is_own = scratch.is_own.data();
  for (size_t at = 0, their_at = 0; their_at < theirs.size(); ++their_at) {
    const uint32_t item = theirs[their_at];
    if ((is_own[item / 64] >> item % 64 & 1) == 0) continue;
    if (own[at] != item) at = place_in(own, at, item);
    visit(at++, their_at);
  }
}

const std::vector<uint32_t>& Trials::find_won(uint32_t target, Scratch& scratch, bool is_first) {
  const std::span<const uint32_t> own = log_.items[target];
  const std::span<const int64_t> own_times = log_.times_of(target);
  for (const uint32_t arc : arcs_.into(target)) {
    __builtin_prefetch(log_.items[arcs_.source(arc)].data());
  }
  find_rows(target, scratch);
  scratch.is_own.resize(mixtures_.items() / 64 + 1);
  scratch.won.clear();
  scratch.next.assign(own.size(), 0);
  scratch.no_trials = 0;
  for (const uint32_t item : own) scratch.is_own[item / 64] |= uint64_t{1} << item % 64;
  for (const uint32_t arc : arcs_.into(target)) {
    const std::span<const int64_t> their_times = log_.times_of(arcs_.source(arc));
    for_each_shared(target, arcs_.source(arc), scratch, [&](size_t at, size_t their_at) {
      if (follows(their_times[their_at], own_times[at])) {
        scratch.won.emplace_back(at, arc);
        ++scratch.next[at];
      } else if (is_first) {
        add_mixture(&of_arc_[arc * mixtures_.topics], scratch.rows[at], -1);
        ++scratch.no_trials;
      }
    });
  }
  for (const uint32_t item : own) scratch.is_own[item / 64] = 0;
  if (!scratch.won.empty()) arcs_.workers().check_stop();

  std::vector<uint32_t>& episodes = scratch.episodes;
  episodes.clear();
  for (size_t at = 0; at < own.size(); ++at) {
    const uint32_t arcs = scratch.next[at];
    if (arcs == 0) continue;
    episodes.insert(episodes.end(), {scratch.rows[at], arcs});
    scratch.next[at] = static_cast<uint32_t>(episodes.size());
    episodes.resize(episodes.size() + arcs);
  }
  for (const auto& [at, arc] : scratch.won) episodes[scratch.next[at]++] = arc;
  return episodes;
}

void Trials::count(uint32_t target, Scratch& scratch, Counts& counts) {
  for (const uint32_t arc : arcs_.into(target)) {
    counts.trials += log_.items[arcs_.source(arc)].size();
  }
  counts.trials -= scratch.no_trials;
  counts.successes += scratch.won.size();
  for (size_t i = 0; i < scratch.won.size(); ++i) {
    if (i == 0 || scratch.won[i].second != scratch.won[i - 1].second) ++counts.arcs_with_success;
  }
  for (size_t at = 0; at < scratch.episodes.size(); at += 2 + scratch.episodes[at + 1]) {
    add_mixture(&unprompted_[target * mixtures_.topics], scratch.episodes[at], -1);
    ++counts.won_episodes;
  }
}

}  // namespace kith::learn
