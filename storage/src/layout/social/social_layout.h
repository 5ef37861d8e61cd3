#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "storage/src/layout/model/influence_coding.h"
#include "storage/src/tables/record_table.h"

namespace kith {

/// The manifest's part on users, friendships and keywords.
struct SocialLayout {
  uint32_t users = 0;
  uint64_t friendships = 0;
  uint32_t keywords = 0;
  /// As the input spelt them. LoadSettings names those that were learnt.
  std::vector<std::string> topics;
  bool learnt_influence = false;
  InfluenceCoding influence;
  storage::RecordTable heads;
  storage::RecordTable tails;

  KITH_FIELDS(users, friendships, keywords, topics, learnt_influence, influence, heads, tails)
};

}  // namespace kith
