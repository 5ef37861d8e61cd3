// Sets of small numbers as rows of words. `Width` is a row's length: a compile-time constant for
// the short rows of most queries, and otherwise a multiple of four, which fills vector registers.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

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

/// Four words, for the loops that the compiler would not put in vector registers by itself.
using Quad [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = Word;
inline const Quad& quad(const Word* words) { return *reinterpret_cast<const Quad*>(words); }
inline Quad& quad(Word* words) { return *reinterpret_cast<Quad*>(words); }
inline bool any(const Quad& words) { return (words[0] | words[1] | words[2] | words[3]) != 0; }

/// As subtract(), and returns whether any member is left.
template <class Width>
bool any_left_without(Width width, Word* out, const Word* row) {
  if constexpr (std::is_integral_v<Width>) {
    Quad left{};
    for (size_t i = 0; i < width; i += 4) left |= quad(out + i) &= ~quad(row + i);
    return any(left);
  } else {
    Word left = 0;
    for (size_t i = 0; i < width; ++i) left |= out[i] &= ~row[i];
    return left != 0;
  }
}

template <class Width>
bool overlap(Width width, const Word* a, const Word* b) {
  if constexpr (std::is_integral_v<Width>) {
    Quad common{};
    for (size_t i = 0; i < width; i += 4) common |= quad(a + i) & quad(b + i);
    return any(common);
  } else {
    Word common = 0;
    for (size_t i = 0; i < width; ++i) common |= a[i] & b[i];
    return common != 0;
  }
}

/// Whether `part` has only members of `whole`, and none of `barred`.
template <class Width>
bool is_subset_without(Width width, const Word* part, const Word* whole, const Word* barred) {
  if constexpr (std::is_integral_v<Width>) {
    Quad outside{};
    for (size_t i = 0; i < width; i += 4) {
      outside |= quad(part + i) & (~quad(whole + i) | quad(barred + i));
    }
    return !any(outside);
  } else {
    return is_subset(width, part, whole) && count_common(width, part, barred) == 0;
  }
}

/// How many words it took to find `least` common members, or more than `width` if there are fewer.
template <class Width>
size_t words_until_common(Width width, const Word* a, const Word* b, uint32_t least) {
  if constexpr (std::is_integral_v<Width>) {
    uint32_t count = 0;
    for (size_t i = 0; i < width; i += 4) {
      count += count_common(std::integral_constant<size_t, 4>(), a + i, b + i);
      if (count >= least) return i + 4;
    }
    return width + 1;
  } else {
    return count_common(width, a, b) >= least ? size_t{width} : width + 1;
  }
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

template <class Width>
std::vector<uint32_t> members(Width width, const Word* row) {
  std::vector<uint32_t> listed;
  listed.reserve(count(width, row));
  for_each(width, row, [&](uint32_t member) { listed.push_back(member); });
  return listed;
}

/// A bit-sliced counter of the rows that hold each member. Bit b of all counts is one row, so that
/// adding a row takes a few operations a word, however many members it has.
class Tally {
 public:
  void reset(size_t words) {
    words_ = words;
    rows_ = 0;
    planes_.assign(words, 0);
  }

  template <class Width>
  void add(Width width, const Word* row) {
    const size_t planes = std::bit_width(++rows_);
    if (planes_.size() <= planes * width) planes_.resize((planes + 1) * width);
    Word* carry = planes_.data();
    copy(width, carry, row);
    for (size_t bit = 1; bit <= planes; ++bit) {
      Word* plane = carry + bit * width;
      assign(width, plane, [=](size_t i) { return plane[i] ^ carry[i]; });
      subtract(width, carry, plane);
    }
  }

  /// Calls add(member, part) for parts that sum to the count of each member of `among`.
  template <class Add>
  void for_each_part(const Word* among, Add add) const {
    for (size_t bit = 0; rows_ >> bit != 0; ++bit) {
      const Word* plane = planes_.data() + (bit + 1) * words_;
      for (size_t i = 0; i < words_; ++i) {
        for_each_in_word(plane[i] & among[i], i, [&](uint32_t member) { add(member, 1U << bit); });
      }
    }
  }

 private:
  size_t words_ = 0;
  uint32_t rows_ = 0;
  /// A row for the carry, and then one for each bit.
  std::vector<Word> planes_;
};

}  // namespace kith::bits
