// Sets of small numbers as rows of words. `Width` is a row's length: a compile-time constant for
// the short rows of most queries, and otherwise a multiple of four, which fills vector registers.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace kith::bits {

using Word = uint64_t;

constexpr size_t words_for(size_t members) {
  const size_t words = (members + 63) / 64;
  return words <= 2 ? words : (words + 3) / 4 * 4;
}

inline bool has(const Word* row, size_t member) {
  return (row[member / 64] >> member % 64 & 1) != 0;
}
inline void add(Word* row, size_t member) { row[member / 64] |= Word{1} << member % 64; }
inline void remove(Word* row, size_t member) { row[member / 64] &= ~(Word{1} << member % 64); }

/// Sets out[i] to combine(i), which may read out[i] itself.
template <class Width, class Combine>
void assign(Width width, Word* out, Combine combine) {
  if constexpr (std::is_integral_v<Width>) {
    for (size_t i = 0; i < width; i += 4) {
      const Word a = combine(i);
      const Word b = combine(i + 1);
      const Word c = combine(i + 2);
      const Word d = combine(i + 3);
      out[i] = a;
      out[i + 1] = b;
      out[i + 2] = c;
      out[i + 3] = d;
    }
  } else {
    for (size_t i = 0; i < width; ++i) out[i] = combine(i);
  }
}

template <class Width>
void clear(Width width, Word* out) {
  assign(width, out, [](size_t) { return Word{0}; });
}
template <class Width>
void copy(Width width, Word* out, const Word* row) {
  assign(width, out, [=](size_t i) { return row[i]; });
}
template <class Width>
void unite(Width width, Word* out, const Word* row) {
  assign(width, out, [=](size_t i) { return out[i] | row[i]; });
}
template <class Width>
void intersect(Width width, Word* out, const Word* row) {
  assign(width, out, [=](size_t i) { return out[i] & row[i]; });
}
template <class Width>
void subtract(Width width, Word* out, const Word* row) {
  assign(width, out, [=](size_t i) { return out[i] & ~row[i]; });
}

template <class Width>
uint32_t count_common(Width width, const Word* a, const Word* b) {
  int count = 0;
  for (size_t i = 0; i < width; ++i) count += std::popcount(a[i] & b[i]);
  return static_cast<uint32_t>(count);
}
template <class Width>
uint32_t count(Width width, const Word* row) {
  return count_common(width, row, row);
}
template <class Width>
bool is_subset(Width width, const Word* part, const Word* whole) {
  Word outside = 0;
  for (size_t i = 0; i < width; ++i) outside |= part[i] & ~whole[i];
  return outside == 0;
}

inline constexpr uint32_t kNone = UINT32_MAX;

template <class Width>
uint32_t first(Width width, const Word* row) {
  for (size_t i = 0; i < width; ++i) {
    if (row[i] != 0) return static_cast<uint32_t>(64 * i) + std::countr_zero(row[i]);
  }
  return kNone;
}

/// The members that `word` stands for as word `index` of a row.
template <class Visit>
void for_each_in_word(Word word, size_t index, Visit visit) {
  for (; word != 0; word &= word - 1)
    visit(static_cast<uint32_t>(64 * index) + std::countr_zero(word));
}

/// In ascending order. Each word is read just before its members are visited.
template <class Width, class Visit>
void for_each(Width width, const Word* row, Visit visit) {
  for (size_t i = 0; i < width; ++i) for_each_in_word(row[i], i, visit);
}

}  // namespace kith::bits
