// A bit-sliced counter.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "query/src/refine/rules/bits.h"

namespace kith::bits {

/// Counts, for each member, the rows that hold it. Bit b of all counts is one row, so that adding a
/// row takes a few operations a word, however many members it has.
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
