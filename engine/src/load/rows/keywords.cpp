#include "engine/src/load/rows/keywords.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "storage/src/layout/model/text.h"

namespace kith {

void KeywordCollector::add(UserId user, std::string_view keyword, bool is_learnt) {
  // Of a keyword that is both given and learnt, the given row comes first.
  sorter_.add((uint64_t{number(user)} << 32 | texts_.intern(fold(keyword))) << 1 |
              (is_learnt ? 1 : 0));
}

std::vector<std::string> KeywordCollector::given(UserId user) const {
  std::vector<std::string> texts;
  auto pair = std::ranges::lower_bound(given_, uint64_t{number(user)} << 32);
  for (; pair != given_.end() && *pair >> 32 == number(user); ++pair) {
    texts.emplace_back(texts_[static_cast<uint32_t>(*pair)]);
  }
  std::ranges::sort(texts);
  return texts;
}

Lists<KeywordId> KeywordCollector::finish(size_t users, bool lists_given, const Growth& held) {
  Lists<KeywordId> lists;
  lists.starts.reserve(users + 1);
  std::vector<uint32_t> holders(size());
  std::optional<uint64_t> previous;
  while (const auto row = sorter_.next()) {
    const uint64_t pair = row->key >> 1;
    if (std::exchange(previous, pair) == pair) continue;
    if (lists_given && row->key % 2 == 0) given_.push_back(pair);
    while (lists.size() < pair >> 32) lists.close_list();
    lists.items.push_back(static_cast<KeywordId>(pair));
    ++holders[number(lists.items.back())];
    if (lists.items.size() % kItemsPerGrowth == 0) held(lists.items.size());
  }
  while (lists.size() < users) lists.close_list();

  by_rank_.resize(size());
  std::iota(by_rank_.begin(), by_rank_.end(), 0U);
  std::ranges::sort(by_rank_, {}, [&](uint32_t keyword) {
    return std::pair(~holders[keyword], texts_[keyword]);
  });
  std::vector<KeywordId> rank_of(size());
  for (uint32_t rank = 0; rank < size(); ++rank) rank_of[by_rank_[rank]] = KeywordId{rank};
  for (KeywordId& keyword : lists.items) keyword = rank_of[number(keyword)];
  for (size_t user = 0; user < users; ++user) {
    std::sort(lists.items.begin() + lists.starts[user],
              lists.items.begin() + lists.starts[user + 1]);
  }
  return lists;
}

}  // namespace kith
