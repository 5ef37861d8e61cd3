// From a description to a mixture of topics. No mixture is stored: the learner, a query and an
// export each work it out here, so that a new item has one at once.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/src/layout/topics/learnt_model.h"

namespace kith {

struct Description {
  std::string_view text;
  std::string_view category;

  bool empty() const { return text.empty() && category.empty(); }
  bool operator==(const Description&) const = default;
};

/// The words of descriptions. A word is a run of letters, digits and marks, and is folded.
class WordCounter {
 public:
  struct Word {
    std::string_view text;
    /// It grows with the logarithm of the word's count.
    float weight = 0;
  };

  /// In ascending order, and valid until the next call.
  std::span<const Word> words_of(const Description& description);

 private:
  std::string folded_;
  std::vector<std::string_view> found_;
  std::vector<Word> words_;
};

/// Each mixture gets this much weight spread over all topics, so that none is ever ruled out.
inline constexpr float kMixtureSmoothing = 0.1F;

class Mixer {
 public:
  /// Returns how telling a word is and then its probability in each mixed topic, or nothing for a
  /// word that is not known. The result must last until the next call.
  using Vocabulary = std::function<std::span<const float>(std::string_view word)>;

  /// `model` must outlive this.
  Mixer(const LearntModel& model, Vocabulary vocabulary)
      : model_(model), vocabulary_(std::move(vocabulary)) {}

  /// Fills in a share for each mixed topic. Returns false if the description said nothing, and then
  /// gives the pooled mixture, or the last topic where topics are categories.
  bool mix(const Description& description, std::span<float> mixture);

 private:
  struct Quad {
    using Lanes [[gnu::vector_size(16)]] = float;
    Lanes lanes{};
  };

  bool mix_categories(std::string_view category, std::span<float> mixture) const;
  bool mix_words(const Description& description, std::span<float> mixture);

  const LearntModel& model_;
  Vocabulary vocabulary_;
  WordCounter counter_;
  /// For each known word: its weight, and its probabilities, filled up with zeros to whole quads.
  std::vector<float> weights_;
  std::vector<Quad> chances_;
  std::vector<Quad> shares_;
  std::vector<Quad> gains_;
};

}  // namespace kith
