#include "engine/src/load/rows/keywords.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "storage/src/layout/model/text.h"

namespace kith {

void KeywordCollector::add(UserId user, std::string_view keyword) {
  sorter_.add(uint64_t{number(user)} << 32 | texts_.intern(fold(keyword)));
}

Lists<KeywordId> KeywordCollector::finish(size_t users, const Growth& held) {
  Lists<KeywordId> lists;
  lists.starts.reserve(users + 1);
  std::vector<uint32_t> holders(size());
  std::optional<uint64_t> previous;
  while (const auto row = sorter_.next()) {
    if (std::exchange(previous, row->key) == row->key) continue;
    while (lists.size() < row->key >> 32) lists.close_list();
    lists.items.push_back(static_cast<KeywordId>(row->key));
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
