#include "engine/src/learn/cascade.h"

#include <array>
#include <numeric>
#include <span>
#include <utility>

#include "engine/src/learn/traits.h"

namespace kith::learn {
namespace {

/// The probability before any evidence, and how many successes that belief is worth.
constexpr double kFirstGuess = 0.01;
constexpr double kPriorOfLevel = 0.5;
constexpr double kPriorOfTopic = 2;
constexpr double kPriorOfTrait = 10;

/// The successes that some trials were credited with, and those that the model expects of them.
struct Record {
  double credited = 0;
  double expected = 0;

  void operator+=(const Record& more) {
    credited += more.credited;
    expected += more.expected;
  }
  /// Sets a factor that `expected` includes, and returns the ratio by which it has changed.
  float refit(float& factor, double prior) const {
    const float former = factor;
    factor = static_cast<float>((credited + prior) / (expected / former + prior));
    return factor / former;
  }
};

template <size_t count>
struct Records : std::array<Record, count> {
  void operator+=(const Records& more) {
    for (size_t i = 0; i < count; ++i) (*this)[i] += more[i];
  }
};

/// Empirical Bayes: the prior of a kind of factor is the inverse of their variance, which is
/// estimated from how much more the successes vary than chance would have them.
struct Dispersion {
  static constexpr double kUsualPrior = 4;

  double excess = 0;
  double scale = 0;

  void add(const Record& record, float factor, double prior) {
    // Credit comes in fractions, and so varies by chance less than a count does.
    constexpr double kChanceVariance = 0.7;
    const double expected = record.expected / factor;
    const double weight = 1 / ((prior + expected) * (prior + expected));
    const double gap = record.credited - expected;
    excess += weight * (gap * gap - kChanceVariance * record.credited);
    scale += weight * expected * expected;
  }
  void operator+=(const Dispersion& more) {
    excess += more.excess;
    scale += more.scale;
  }
  double prior() const {
    constexpr double kWeightOfUsual = 20;
    const double variance = (excess + kWeightOfUsual / kUsualPrior) / (scale + kWeightOfUsual);
    return 1 / std::clamp(variance, 1.0 / 16, 1.0);
  }
};

/// A factor for each user, or for each arc.
struct Factors {
  explicit Factors(size_t count) : values(count, 1) {}

  float refit(size_t index, const Record& record, Dispersion& dispersion) {
    dispersion.add(record, values[index], prior);
    return record.refit(values[index], prior);
  }

  std::vector<float> values;
  double prior = Dispersion::kUsualPrior;
};

class CascadeFit {
 public:
  CascadeFit(const InwardArcs& arcs, const ActionLog& log, const Mixtures& mixtures,
             uint64_t spare_bytes)
      : arcs_(arcs),
        topics_(mixtures.topics),
        trials_(arcs, log, mixtures, spare_bytes),
        traits_(traits_of(arcs, log, trials_, topics_)),
        of_target_(tastes_of(arcs, trials_, topics_)) {
    for (auto& bins : trait_factors_) bins.fill(1);
    for (float& factor : of_target_) factor *= static_cast<float>(kFirstGuess);
  }

  void run_round() {
    fit_level(arcs_.sum_over_users<Record>([&](Record& all, uint32_t target, unsigned thread) {
      expect(target);
      share_credit(target, thread);
      for (const uint32_t arc : arcs_.into(target)) all += state_[arc].record();
    }));
    for (size_t trait = 0; trait < kTraits; ++trait) fit_trait(trait);
    fit_users(targets_, [](uint32_t arc) { return arc; });
    fit_users(sources_, [&](uint32_t arc) { return arcs_.opposite(arc); });
    fit_pairs_and_arcs();
    if (topics_ > 1) fit_topics();
  }

  Cascade finish() && {
    Cascade cascade{.topics = topics_, .rates = rates(), .counts = trials_.counts()};
    traits_ = {};
    cascade.of_arc.reserve(state_.size());
    for (const ArcState& arc : state_) cascade.of_arc.push_back(arc.weight);
    cascade.of_target = std::move(of_target_);
    return cascade;
  }

 private:
  struct ArcState {
    float weight = 1;
    /// The successes that would be expected at a weight of 1.
    float exposure = 0;
    float credit = 0;

    Record record() const { return {credit, weight * exposure}; }
  };

  void expect(uint32_t target) {
    const float* own = &of_target_[target * topics_];
    for (const uint32_t arc : arcs_.into(target)) {
      state_[arc].exposure = std::inner_product(own, own + topics_, trials_.of_arc(arc), 0.0F);
      state_[arc].credit = 0;
    }
  }

  /// The E step: each trial of a won episode gets the chance that it swayed the target.
  void share_credit(uint32_t target, unsigned thread) {
    const float* own = &of_target_[target * topics_];
    float* credit = &topic_credit_[target * topics_];
    std::fill_n(credit, topics_, 0);
    trials_.for_each_won(target, thread, [&](const float* mixture, std::span<const uint32_t> arcs) {
      const double appeal = std::inner_product(own, own + topics_, mixture, 1e-30F);
      const auto chance = [&](uint32_t arc) {
        return std::min<double>(state_[arc].weight * appeal, kHighestProbability);
      };
      double swayed = 0;
      double sum = 0;
      for (const uint32_t arc : arcs) {
        swayed += (1 - swayed) * chance(arc);
        sum += chance(arc);
      }
      for (const uint32_t arc : arcs)
        state_[arc].credit += static_cast<float>(chance(arc) / swayed);
      const auto unit = static_cast<float>(sum / swayed / appeal);
      for (size_t topic = 0; topic < topics_; ++topic) {
        credit[topic] += unit * own[topic] * mixture[topic];
      }
    });
  }

  void fit_level(const Record& all) {
    const float change = all.refit(level_, kPriorOfLevel);
    for (ArcState& arc : state_) arc.weight *= change;
  }

  void fit_trait(size_t trait) {
    using Bins = Records<kBinsPerTrait>;
    const Bins bins = arcs_.sum_over_users<Bins>([&](Bins& sums, uint32_t target, unsigned) {
      for (const uint32_t arc : arcs_.into(target)) {
        sums[traits_[arc][trait]] += state_[arc].record();
      }
    });
    std::array<float, kBinsPerTrait> changes{};
    for (size_t bin = 0; bin < kBinsPerTrait; ++bin) {
      changes[bin] = bins[bin].refit(trait_factors_[trait][bin], kPriorOfTrait);
    }
    arcs_.for_each_user([&](uint32_t target, unsigned) {
      for (const uint32_t arc : arcs_.into(target)) {
        state_[arc].weight *= changes[traits_[arc][trait]];
      }
    });
  }

  /// `pick` gets each arc into a user, and returns the one that the user's factor applies to.
  template <class Pick>
  void fit_users(Factors& factors, Pick pick) {
    const auto fit = [&](Dispersion& dispersion, uint32_t user, unsigned) {
      Record record;
      for (const uint32_t arc : arcs_.into(user)) record += state_[pick(arc)].record();
      const float change = factors.refit(user, record, dispersion);
      for (const uint32_t arc : arcs_.into(user)) state_[pick(arc)].weight *= change;
    };
    factors.prior = arcs_.sum_over_users<Dispersion>(fit).prior();
  }

  /// Friends who share a taste follow each other both ways, so each arc learns from its opposite.
  void fit_pairs_and_arcs() {
    struct Both {
      Dispersion pairs;
      Dispersion arcs;
      void operator+=(const Both& more) {
        pairs += more.pairs;
        arcs += more.arcs;
      }
    };
    const Both both = arcs_.sum_over_users<Both>([&](Both& sums, uint32_t target, unsigned) {
      for (const uint32_t arc : arcs_.into(target)) {
        if (arcs_.source(arc) < target) continue;
        __builtin_prefetch(&state_[arcs_.opposite(arc)]);
        __builtin_prefetch(&singles_.values[arcs_.opposite(arc)]);
      }
      for (const uint32_t arc : arcs_.into(target)) {
        if (arcs_.source(arc) < target) continue;
        Record record = state_[arc].record();
        record += state_[arcs_.opposite(arc)].record();
        const float change = pairs_.refit(arc, record, sums.pairs);
        for (const uint32_t one : {arc, arcs_.opposite(arc)}) {
          state_[one].weight *= change;
          state_[one].weight *= singles_.refit(one, state_[one].record(), sums.arcs);
        }
      }
    });
    pairs_.prior = both.pairs.prior();
    singles_.prior = both.arcs.prior();
  }

  void fit_topics() {
    std::vector<float> expected(of_target_.size());
    arcs_.for_each_user([&](uint32_t target, unsigned) {
      float* own = &expected[target * topics_];
      for (const uint32_t arc : arcs_.into(target)) {
        const float* tried = trials_.of_arc(arc);
        const float weight = state_[arc].weight;
        for (size_t topic = 0; topic < topics_; ++topic) own[topic] += weight * tried[topic];
      }
      for (size_t topic = 0; topic < topics_; ++topic) {
        own[topic] *= of_target_[target * topics_ + topic];
      }
    });
    std::vector<Record> records(topics_);
    for (size_t first = 0; first < expected.size(); first += topics_) {
      for (size_t topic = 0; topic < topics_; ++topic) {
        records[topic] += {topic_credit_[first + topic], expected[first + topic]};
      }
    }
    std::vector<float> changes(topics_);
    for (size_t topic = 0; topic < topics_; ++topic) {
      changes[topic] = records[topic].refit(topic_factors_[topic], kPriorOfTopic);
    }
    arcs_.for_each_user([&](uint32_t target, unsigned) {
      for (size_t topic = 0, at = target * topics_; topic < topics_; ++topic, ++at) {
        const Record record{topic_credit_[at], expected[at] * changes[topic]};
        of_target_[at] *= changes[topic] * record.refit(target_topics_[at], kPriorOfTopic);
      }
    });
  }

  /// A topic with little evidence has nearly the rate of them all.
  std::vector<double> rates() const {
    std::vector<Record> records(topics_);
    for (size_t first = 0; first < topic_credit_.size(); first += topics_) {
      for (size_t topic = 0; topic < topics_; ++topic) {
        records[topic].credited += topic_credit_[first + topic];
      }
    }
    for (uint32_t arc = 0; arc < arcs_.size(); ++arc) {
      for (size_t topic = 0; topic < topics_; ++topic) {
        records[topic].expected += trials_.of_arc(arc)[topic];
      }
    }
    const auto rate = [](const Record& record, double guess, double prior) {
      return std::min<double>((record.credited + prior) / (record.expected + prior / guess),
                              kHighestProbability);
    };
    Record all;
    for (const Record& record : records) all += record;
    const double overall = rate(all, kFirstGuess, kPriorOfLevel);
    std::vector<double> by_topic;
    for (const Record& record : records) {
      by_topic.push_back(topics_ == 1 ? overall : rate(record, overall, kPriorOfTopic));
    }
    return by_topic;
  }

  const InwardArcs& arcs_;
  const size_t topics_;
  Trials trials_;
  std::vector<Traits> traits_;
  std::vector<float> of_target_;
  std::vector<ArcState> state_ = std::vector<ArcState>(arcs_.size());
  /// By user, then topic.
  std::vector<float> topic_credit_ = std::vector<float>(of_target_.size());

  // These factors multiply to each arc's weight.
  float level_ = 1;
  std::array<std::array<float, kBinsPerTrait>, kTraits> trait_factors_{};
  Factors targets_{arcs_.users()};
  Factors sources_{arcs_.users()};
  Factors pairs_{arcs_.size()};
  Factors singles_{arcs_.size()};

  // These multiply, with the tastes, to `of_target_`.
  std::vector<float> topic_factors_ = std::vector<float>(topics_, 1);
  std::vector<float> target_topics_ = std::vector<float>(of_target_.size(), 1);
};

}  // namespace

Cascade fit_cascade(const InwardArcs& arcs, const ActionLog& log, const Mixtures& mixtures,
                    int rounds, uint64_t spare_bytes) {
  CascadeFit fit(arcs, log, mixtures, spare_bytes);
  for (int round = 0; round < rounds; ++round) fit.run_round();
  return std::move(fit).finish();
}

}  // namespace kith::learn
