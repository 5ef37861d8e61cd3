#include "engine/src/learn/corpus.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/src/learn/action_log.h"

namespace kith::learn {
namespace {

constexpr uint32_t kLeftOut = UINT32_MAX;
constexpr int kRoundsOfDiscovery = 64;
/// Each topic is taken to have this much of every word.
constexpr float kWordSmoothing = 1e-3F;
constexpr size_t kTellingWords = 10;

/// Turns counts by word and then topic into each topic's probabilities.
void normalise_by_topic(std::vector<float>& counts, size_t topics) {
  std::vector<double> sums(topics);
  for (size_t first = 0; first < counts.size(); first += topics) {
    for (size_t topic = 0; topic < topics; ++topic) {
      sums[topic] += counts[first + topic] += kWordSmoothing;
    }
  }
  for (size_t first = 0; first < counts.size(); first += topics) {
    for (size_t topic = 0; topic < topics; ++topic) {
      counts[first + topic] /= static_cast<float>(sums[topic]);
    }
  }
}

}  // namespace

Corpus::Corpus(std::span<const Document> documents, const Workers& workers) : workers_(workers) {
  size_t bytes = 0;
  for (const auto& [description, items, actions] : documents) {
    bytes += description.text.size() + description.category.size();
  }
  const size_t stride = bytes / kMostSampledBytes + 1;
  WordCounter counter;
  Interner seen;
  std::vector<uint64_t> holders;
  uint64_t items = 0;
  Lists<Cell> all;
  std::vector<uint32_t> places;
  for (uint32_t place = 0; place < documents.size(); ++place) {
    const Document& document = documents[place];
    if (document.description.empty() || scramble(place) % stride != 0) continue;
    workers.check_stop();
    for (const WordCounter::Word& word : counter.words_of(document.description)) {
      all.items.push_back({seen.intern(word.text), word.weight});
      holders.resize(seen.size());
      holders[all.items.back().word] += document.items;
    }
    all.close_list();
    places.push_back(place);
    items += document.items;
  }

  const std::vector<uint32_t> numbers = choose_words(seen, holders, items);
  for (size_t row = 0; row < all.size(); ++row) {
    for (const auto& [word, weight] : all[row]) {
      if (numbers[word] == kLeftOut) continue;
      cells_.items.push_back({numbers[word], weight * weights_[numbers[word]]});
    }
    if (cells_.items.size() == cells_.starts.back()) continue;
    cells_.close_list();
    sampled_.push_back(places[row]);
    copies_.push_back(static_cast<float>(documents[places[row]].items));
  }
}

/// No list of stop words would serve every language. Instead a word weighs by the root of its
/// inverse document frequency, and one that every item has is left out.
std::vector<uint32_t> Corpus::choose_words(const Interner& seen, std::span<const uint64_t> holders,
                                           uint64_t items) {
  std::vector<uint32_t> kept;
  for (uint32_t word = 0; word < seen.size(); ++word) {
    if (holders[word] < items) kept.push_back(word);
  }
  std::ranges::stable_sort(kept, std::greater{}, [&](uint32_t word) { return holders[word]; });
  kept.resize(std::min(kept.size(), kMostWords));
  std::ranges::sort(kept, {}, [&](uint32_t word) { return seen[word]; });
  std::vector<uint32_t> numbers(seen.size(), kLeftOut);
  for (const uint32_t word : kept) {
    numbers[word] = words_.intern(seen[word]);
    const double share = static_cast<double>(holders[word]) / static_cast<double>(items);
    shares_.push_back(static_cast<float>(share));
    weights_.push_back(static_cast<float>(std::sqrt(-std::log(share))));
  }
  return numbers;
}

std::vector<float> Corpus::discover(size_t topics) const {
  // The topics start nearly alike. The first rounds then act as a power iteration, and split them
  // along the strongest pattern, where a rougher start would fix whatever chance had drawn.
  std::vector<float> chances(words() * topics);
  for (size_t at = 0; at < chances.size(); ++at) {
    chances[at] = static_cast<float>(scramble(at) % 1024 + 100'000);
  }
  normalise_by_topic(chances, topics);
  std::vector<float> mixtures(cells_.size() * topics, 1 / static_cast<float>(topics));
  std::vector<float> gains(topics);
  for (int round = 0; round < kRoundsOfDiscovery; ++round) {
    workers_.check_stop();
    std::vector<float> counts(chances.size());
    for (size_t row = 0; row < cells_.size(); ++row) {
      float* mixture = &mixtures[row * topics];
      std::ranges::fill(gains, kMixtureSmoothing / static_cast<float>(topics));
      for (const auto& [word, weight] : cells_[row]) {
        const float* own = &chances[word * topics];
        const float ratio = weight / std::inner_product(own, own + topics, mixture, 1e-30F);
        for (size_t topic = 0; topic < topics; ++topic) {
          const float part = ratio * own[topic] * mixture[topic];
          gains[topic] += part;
          counts[word * topics + topic] += copies_[row] * part;
        }
      }
      const float sum = std::accumulate(gains.begin(), gains.end(), 0.0F);
      for (size_t topic = 0; topic < topics; ++topic) mixture[topic] = gains[topic] / sum;
    }
    normalise_by_topic(counts, topics);
    chances = std::move(counts);
  }
  return chances;
}

std::vector<float> Corpus::count_words(std::span<const float> mixtures, size_t topics) const {
  std::vector<float> counts(words() * topics);
  for (size_t row = 0; row < cells_.size(); ++row) {
    for (const auto& [word, weight] : cells_[row]) {
      for (size_t topic = 0; topic < topics; ++topic) {
        counts[word * topics + topic] += copies_[row] * weight * mixtures[row * topics + topic];
      }
    }
  }
  normalise_by_topic(counts, topics);
  // A topic that no sampled item has would otherwise take every word as likely as any other.
  for (size_t topic = 0; topic < topics; ++topic) {
    bool is_held = false;
    for (size_t at = topic; at < mixtures.size(); at += topics) is_held |= mixtures[at] > 0;
    for (size_t at = topic; at < counts.size() && !is_held; at += topics) counts[at] = 0;
  }
  return counts;
}

Vocabulary Corpus::vocabulary(std::span<const float> chances, size_t topics) const {
  Vocabulary vocabulary{.words = words_};
  vocabulary.entries.reserve(words() * (topics + 1));
  for (size_t word = 0; word < words(); ++word) {
    vocabulary.entries.push_back(weights_[word]);
    const std::span<const float> own = chances.subspan(word * topics, topics);
    vocabulary.entries.insert(vocabulary.entries.end(), own.begin(), own.end());
  }
  return vocabulary;
}

/// A word scores its part of the topic's Kullback-Leibler divergence from the mean of the topics.
/// Numbers, single letters and words that most items have say nothing to a reader.
std::vector<std::string> Corpus::telling_words(std::span<const float> chances, size_t topics,
                                               size_t topic) const {
  constexpr double kLeastShareOfBest = 0.01;
  std::vector<std::pair<double, uint32_t>> scores;
  for (uint32_t word = 0; word < words(); ++word) {
    const std::string_view text = words_[word];
    if (text.size() < 2 || text.find_first_not_of("0123456789") == std::string_view::npos) continue;
    const std::span<const float> own = chances.subspan(word * topics, topics);
    const double mean = std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(topics);
    if (own[topic] <= mean) continue;
    const double penalty = shares_[word] > 0.5F ? kLeastShareOfBest / 2 : 1;
    scores.emplace_back(-penalty * own[topic] * std::log(own[topic] / mean), word);
  }
  std::ranges::sort(scores);
  std::vector<std::string> telling;
  for (const auto& [score, word] : scores) {
    if (telling.size() == kTellingWords || score > kLeastShareOfBest * scores.front().first) break;
    telling.emplace_back(words_[word]);
  }
  return telling;
}

}  // namespace kith::learn
