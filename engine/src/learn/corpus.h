// Descriptions as weighted words, and topics as probabilities of those words.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/topics/mixture.h"

namespace kith::learn {

/// A description that some items share.
struct Document {
  Description description;
  uint32_t items = 0;
  /// First actions on those.
  uint64_t actions = 0;
};

/// The words that a Mixer knows, in ascending order.
struct Vocabulary {
  Interner words;
  /// By word: how telling it is, and then its probability in each topic.
  std::vector<float> entries;

  std::span<const float> entry(uint32_t word) const {
    const size_t size = entries.size() / words.size();
    return std::span(entries).subspan(word * size, size);
  }
  std::span<const float> find(std::string_view word) const {
    const auto number = words.find(word);
    return number ? entry(*number) : std::span<const float>();
  }
};

/// Words and topics are learnt from a sample of the documents with about this much text.
inline constexpr size_t kMostSampledBytes = size_t{4} << 20;
inline constexpr size_t kMostWords = 65'536;

class Corpus {
 public:
  Corpus(std::span<const Document> documents, const Workers& workers);

  /// The sample's documents that have a telling word, by their places among all documents.
  std::span<const uint32_t> sampled() const { return sampled_; }
  size_t words() const { return words_.size(); }

  // These two return each word's probability in each topic, by word and then topic.
  /// Probabilistic latent semantic analysis (Hofmann, 1999), by EM.
  std::vector<float> discover(size_t topics) const;
  /// For topics that are known, with a mixture for each of sampled().
  std::vector<float> count_words(std::span<const float> mixtures, size_t topics) const;

  Vocabulary vocabulary(std::span<const float> chances, size_t topics) const;
  /// The words that best tell one topic from the rest, the most telling first.
  std::vector<std::string> telling_words(std::span<const float> chances, size_t topics,
                                         size_t topic) const;

 private:
  struct Cell {
    uint32_t word = 0;
    float weight = 0;
  };

  /// Returns the new number of each word that was seen, or UINT32_MAX if it is left out.
  std::vector<uint32_t> choose_words(const Interner& seen, std::span<const uint64_t> holders,
                                     uint64_t items);

  const Workers& workers_;
  std::vector<uint32_t> sampled_;
  /// Like `sampled_`.
  Lists<Cell> cells_;
  /// The number of items that each stands for.
  std::vector<float> copies_;
  Interner words_;
  /// By word: the share of the items that have it, and the weight that follows from that.
  std::vector<float> shares_;
  std::vector<float> weights_;
};

}  // namespace kith::learn
