#include "engine/src/learn/held_out.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "engine/src/learn/cascade.h"

namespace kith::learn {
namespace {

/// More rounds would change the scores only in their third decimal.
constexpr int kRoundsOfTrialFit = 3;

ActionLog part_of(const ActionLog& log, bool held_out) {
  const auto is_wanted = [&](uint32_t item) { return (scramble(item) % 5 == 0) == held_out; };
  ActionLog part;
  const auto size = static_cast<size_t>(std::ranges::count_if(log.items.items, is_wanted));
  part.items.items.reserve(size);
  part.times.reserve(size);
  for (size_t user = 0; user < log.items.size(); ++user) {
    for (size_t at = log.items.starts[user]; at < log.items.starts[user + 1]; ++at) {
      if (!is_wanted(log.items.items[at])) continue;
      part.items.items.push_back(log.items.items[at]);
      part.times.push_back(log.times[at]);
    }
    part.items.close_list();
  }
  return part;
}

/// The chances that were foretold for episodes, by how they ended.
struct Forecasts {
  std::vector<float> won;
  std::vector<float> lost;

  void add(bool is_won, double chance) {
    (is_won ? won : lost).push_back(static_cast<float>(chance));
  }
  void operator+=(const Forecasts& more) {
    won.insert(won.end(), more.won.begin(), more.won.end());
    lost.insert(lost.end(), more.lost.begin(), more.lost.end());
  }

  Foresight score() {
    constexpr double kSurest = 1e-6;
    std::ranges::sort(won);
    double beaten = 0;
    double loss = 0;
    for (const float chance : won) loss -= std::log(std::max<double>(chance, kSurest));
    for (const float chance : lost) {
      loss -= std::log(std::max(1.0 - chance, kSurest));
      const auto tied = std::ranges::equal_range(won, chance);
      beaten += static_cast<double>(won.end() - tied.end()) + static_cast<double>(tied.size()) / 2;
    }
    return {beaten / static_cast<double>(won.size()) / static_cast<double>(lost.size()),
            loss / static_cast<double>(won.size() + lost.size())};
  }
};

struct BothForecasts {
  Forecasts model;
  Forecasts constant;

  void operator+=(const BothForecasts& more) {
    model += more.model;
    constant += more.constant;
  }
};

class Forecaster {
 public:
  Forecaster(const InwardArcs& arcs, const ActionLog& unseen, const Mixtures& mixtures,
             const Cascade& cascade)
      : arcs_(arcs), unseen_(unseen), mixtures_(mixtures), cascade_(cascade) {
    const Trials::Counts& counts = cascade.counts;
    constant_ = static_cast<double>(counts.won_episodes) / static_cast<double>(counts.trials + 1);
  }

  void foretell(uint32_t target, BothForecasts& forecasts) const {
    // Each is an item, and an arc whose source took it up.
    std::vector<std::pair<uint32_t, uint32_t>> shown;
    for (const uint32_t arc : arcs_.into(target)) {
      for (const uint32_t item : unseen_.items[arcs_.source(arc)]) shown.emplace_back(item, arc);
    }
    std::ranges::sort(shown);
    for (auto next = shown.begin(); next != shown.end();) {
      const uint32_t item = next->first;
      const int64_t* own_time = time_of(target, item);
      double by_model = 0;
      double by_constant = 0;
      bool was_tried = false;
      for (; next != shown.end() && next->first == item; ++next) {
        const uint32_t arc = next->second;
        if (own_time != nullptr && !follows(*time_of(arcs_.source(arc), item), *own_time)) continue;
        was_tried = true;
        by_model += (1 - by_model) * chance(arc, target, item);
        by_constant += (1 - by_constant) * constant_;
      }
      if (!was_tried) continue;
      forecasts.model.add(own_time != nullptr, by_model);
      forecasts.constant.add(own_time != nullptr, by_constant);
    }
  }

 private:
  /// Null if the user never took the item up.
  const int64_t* time_of(uint32_t user, uint32_t item) const {
    const std::span<const uint32_t> items = unseen_.items[user];
    const auto found = std::ranges::lower_bound(items, item);
    if (found == items.end() || *found != item) return nullptr;
    return &unseen_.times_of(user)[static_cast<size_t>(found - items.begin())];
  }

  double chance(uint32_t arc, uint32_t target, uint32_t item) const {
    double sum = 0;
    for (size_t topic = 0; topic < mixtures_.topics; ++topic) {
      sum += mixtures_.of(item)[topic] * cascade_.probability(arc, target, topic);
    }
    return sum;
  }

  const InwardArcs& arcs_;
  const ActionLog& unseen_;
  const Mixtures& mixtures_;
  const Cascade& cascade_;
  double constant_ = 0;
};

}  // namespace

void score_held_out(const InwardArcs& arcs, const ActionLog& log, const Mixtures& mixtures,
                    uint64_t spare_bytes, LearningTally& tally) {
  const Cascade cascade =
      fit_cascade(arcs, part_of(log, false), mixtures, kRoundsOfTrialFit, spare_bytes);
  const ActionLog unseen = part_of(log, true);
  uint64_t trials = 0;
  for (size_t user = 0; user < arcs.users(); ++user) {
    trials += unseen.items[user].size() * arcs.degree(user);
  }
  const uint64_t stride = trials / kMostScoredTrials + 1;
  const Forecaster forecaster(arcs, unseen, mixtures, cascade);
  auto forecasts =
      arcs.sum_over_users<BothForecasts>([&](BothForecasts& both, uint32_t target, unsigned) {
        if (scramble(target) % stride == 0) forecaster.foretell(target, both);
      });
  tally.held_out_won = forecasts.model.won.size();
  tally.held_out = tally.held_out_won + forecasts.model.lost.size();
  if (tally.held_out_won == 0 || tally.held_out_won == tally.held_out) return;
  tally.model = forecasts.model.score();
  tally.constant = forecasts.constant.score();
}

}  // namespace kith::learn
