#include "engine/src/learn/traits.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kith::learn {
namespace {

constexpr size_t kEras = 16;
/// How a user's actions spread over stretches of the log that each have as many actions.
using Eras = std::array<float, kEras>;

/// A bin for each half of an octave from 1 on.
uint8_t half_octave(double value) {
  return static_cast<uint8_t>(std::clamp<int>(std::ilogb(value * value), 0, kBinsPerTrait - 1));
}

std::vector<int64_t> starts_of_eras(const ActionLog& log) {
  constexpr size_t kSample = 16'384;
  std::vector<int64_t> times;
  for (size_t at = 0; at < log.times.size(); at += log.times.size() / kSample + 1) {
    if (log.times[at] != kUnknownTime) times.push_back(log.times[at]);
  }
  std::ranges::sort(times);
  std::vector<int64_t> starts;
  for (size_t era = 1; era < kEras && !times.empty(); ++era) {
    starts.push_back(times[era * times.size() / kEras]);
  }
  return starts;
}

std::vector<Eras> eras_by_user(const InwardArcs& arcs, const ActionLog& log) {
  const std::vector<int64_t> starts = starts_of_eras(log);
  std::vector<Eras> eras(arcs.users());
  arcs.for_each_user([&](uint32_t user, unsigned) {
    Eras& own = eras[user];
    own.fill(1.0F / kEras);
    for (const int64_t time : log.times_of(user)) {
      if (time == kUnknownTime) continue;
      ++own[static_cast<size_t>(
          std::ranges::count_if(starts, [&](int64_t at) { return at < time; }))];
    }
    const float sum = std::accumulate(own.begin(), own.end(), 0.0F);
    for (float& share : own) share /= sum;
  });
  return eras;
}

/// The chance that one of the target's actions comes after one of the source's, in twelfths.
uint8_t lateness(const Eras& source, const Eras& target) {
  float before = 0;
  float chance = 0;
  for (size_t era = 0; era < kEras; ++era) {
    chance += (before + source[era] / 2) * target[era];
    before += source[era];
  }
  return static_cast<uint8_t>(12 * chance);
}

}  // namespace

std::vector<Traits> traits_of(const InwardArcs& arcs, const ActionLog& log, const Trials& trials,
                              size_t topics) {
  const std::vector<Eras> eras = eras_by_user(arcs, log);
  std::vector<Traits> traits(arcs.size());
  arcs.for_each_user([&](uint32_t target, unsigned) {
    const float* unprompted = trials.unprompted(target);
    const uint8_t own_actions =
        half_octave(std::round(std::accumulate(unprompted, unprompted + topics, 1.0)));
    const uint8_t own_friends = half_octave(arcs.degree(target));
    for (const uint32_t arc : arcs.into(target)) {
      const uint32_t source = arcs.source(arc);
      const double common = arcs.common_friends(arc);
      traits[arc] = {
          half_octave((arcs.degree(source) - common + arcs.degree(target)) / (common + 1)),
          lateness(eras[source], eras[target]),
          half_octave(arcs.degree(source)),
          own_friends,
          half_octave(static_cast<double>(log.items[source].size() + 1)),
          own_actions};
    }
  });
  return traits;
}

std::vector<float> tastes_of(const InwardArcs& arcs, const Trials& trials, size_t topics) {
  // Each user is taken to have this many further actions, which are like everyone's.
  constexpr double kUsualActions = 12;
  // What people follow their friends to is less one-sided than what they find by themselves.
  constexpr double kDamping = 0.7;
  std::vector<double> usual(topics, 1);
  for (size_t user = 0; user < arcs.users(); ++user) {
    for (size_t topic = 0; topic < topics; ++topic) usual[topic] += trials.unprompted(user)[topic];
  }
  const double everyones = std::accumulate(usual.begin(), usual.end(), 0.0);
  std::vector<float> tastes(arcs.users() * topics);
  arcs.for_each_user([&](uint32_t user, unsigned) {
    const float* own = trials.unprompted(user);
    const double all = std::accumulate(own, own + topics, kUsualActions);
    for (size_t topic = 0; topic < topics; ++topic) {
      const double ratio = (own[topic] * everyones / usual[topic] + kUsualActions) / all;
      tastes[user * topics + topic] = static_cast<float>(std::pow(ratio, kDamping));
    }
  });
  return tastes;
}

}  // namespace kith::learn
