#include "storage/src/layout/topics/mixture.h"

#include <utf8proc.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>

#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

/// A longer run of letters is no word, but a hash, or a script without spaces.
constexpr size_t kLongestWordBytes = 96;
constexpr int kMixingRounds = 12;

/// The size in bytes of the first character, and whether it belongs in a word.
std::pair<size_t, bool> first_character(std::string_view folded) {
  const char first = folded.front();
  if (static_cast<unsigned char>(first) < 0x80) {
    return {1, (first >= 'a' && first <= 'z') || (first >= '0' && first <= '9')};
  }
  utf8proc_int32_t letter = 0;
  const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(folded.data()),
                                     std::ssize(folded), &letter);
  if (size <= 0) return {1, false};
  // Persian and the scripts of India write these two joiners inside words.
  const bool is_joiner = letter == 0x200c || letter == 0x200d;
  const utf8proc_category_t kind = utf8proc_category(letter);
  return {size, is_joiner || (kind >= UTF8PROC_CATEGORY_LU && kind <= UTF8PROC_CATEGORY_NO)};
}

void normalise(std::span<float> shares) {
  const float sum = std::accumulate(shares.begin(), shares.end(), 0.0F);
  for (float& share : shares) share /= sum;
}

}  // namespace

std::span<const WordCounter::Word> WordCounter::words_of(const Description& description) {
  folded_ = fold(description.text) + ' ' + fold(description.category) + ' ';
  found_.clear();
  const std::string_view text = folded_;
  for (size_t start = 0, at = 0; at < text.size();) {
    const auto [size, is_letter] = first_character(text.substr(at));
    if (!is_letter) {
      if (at > start && at - start <= kLongestWordBytes) {
        found_.push_back(text.substr(start, at - start));
      }
      start = at + size;
    }
    at += size;
  }
  std::ranges::sort(found_);
  words_.clear();
  for (const std::string_view word : found_) {
    if (words_.empty() || words_.back().text != word) words_.push_back({word});
    ++words_.back().weight;
  }
  for (Word& word : words_) word.weight = std::log2(1 + word.weight);
  return words_;
}

bool Mixer::mix(const Description& description, std::span<float> mixture) {
  const bool by_categories = model_.source == LearntModel::Source::Categories;
  if (by_categories && mix_categories(description.category, mixture)) return true;
  if (mix_words(description, mixture)) return true;
  const auto topics = std::span(model_.topics).last(mixture.size());
  for (size_t topic = 0; topic < mixture.size(); ++topic) {
    mixture[topic] = by_categories ? 0 : static_cast<float>(topics[topic].share);
  }
  if (by_categories) mixture.back() = 1;
  return false;
}

bool Mixer::mix_categories(std::string_view category, std::span<float> mixture) const {
  const std::vector<std::string_view> heads = first_levels_of(category);
  if (heads.empty()) return false;
  const auto topics = std::span(model_.topics).last(mixture.size());
  std::ranges::fill(mixture, 0);
  for (const std::string_view head : heads) {
    const auto topic = std::ranges::find(topics, fold(head), &TopicEntry::category);
    if (topic != topics.end()) mixture[static_cast<size_t>(topic - topics.begin())] = 1;
  }
  if (std::ranges::max(mixture) == 0) mixture.back() = 1;
  normalise(mixture);
  return true;
}

// This is the folding in of probabilistic latent semantic analysis: EM with the topics held fixed.
bool Mixer::mix_words(const Description& description, std::span<float> mixture) {
  const size_t topics = mixture.size();
  const size_t quads = (topics + 3) / 4;
  weights_.clear();
  chances_.clear();
  for (const WordCounter::Word& word : counter_.words_of(description)) {
    const std::span<const float> entry = vocabulary_(word.text);
    if (entry.size() != topics + 1) continue;
    weights_.push_back(word.weight * entry.front());
    chances_.resize(chances_.size() + quads);
    void* own = &chances_[chances_.size() - quads];
    std::memcpy(own, &entry[1], topics * sizeof(float));
  }
  if (weights_.empty()) return false;
  // Only the shares' ratios matter to a round, so they are made to add up to 1 at the end.
  shares_.assign(quads, Quad{Quad::Lanes{1, 1, 1, 1}});
  for (int round = 0; round < kMixingRounds; ++round) {
    gains_.assign(quads, Quad());
    for (size_t word = 0; word < weights_.size(); ++word) {
      const Quad* own = &chances_[word * quads];
      Quad::Lanes sum{1e-30F};
      for (size_t quad = 0; quad < quads; ++quad) sum += own[quad].lanes * shares_[quad].lanes;
      const float ratio = weights_[word] / ((sum[0] + sum[1]) + (sum[2] + sum[3]));
      for (size_t quad = 0; quad < quads; ++quad) gains_[quad].lanes += ratio * own[quad].lanes;
    }
    for (size_t quad = 0; quad < quads; ++quad) {
      shares_[quad].lanes =
          shares_[quad].lanes * gains_[quad].lanes + kMixtureSmoothing / static_cast<float>(topics);
    }
  }
  std::memcpy(mixture.data(), shares_.data(), mixture.size_bytes());
  normalise(mixture);
  return true;
}

}  // namespace kith
