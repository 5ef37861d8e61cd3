// Topics: the commonest first levels of the categories, or what the items' words have in common.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/src/learn/corpus.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/topics/learnt_model.h"

namespace kith::learn {

inline constexpr uint32_t kUsualTextTopics = 8;
inline constexpr uint32_t kUsualCategoryTopics = 16;

struct Topics {
  /// Its topics have their categories, shares and words.
  LearntModel model;
  /// Like the model's topics. Two may be alike.
  std::vector<std::string> names;
  Vocabulary vocabulary;
  /// By document, then mixed topic.
  std::vector<float> mixtures;
};

/// With a `count` of 0, the topics are categories unless far more items have text. With another,
/// there are at most so many, and they come from text unless far more items have categories.
Topics find_topics(std::span<const Document> documents, uint32_t count, const Workers& workers);

}  // namespace kith::learn
