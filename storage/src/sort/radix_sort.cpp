// The highest digit first, so that after one pass the parts fit the processor's cache. Each part
// splits on the highest bits in which its own keys differ, so unused bits cost nothing.
#include "storage/src/sort/radix_sort.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <numeric>

#include "storage/src/base/bytes.h"
#include "storage/src/base/failures.h"

namespace kith::storage {
namespace {

class RadixSort {
 public:
  RadixSort(size_t row_size, const std::stop_token& stop) : row_size_(row_size), stop_(stop) {}

  /// Leaves the sorted rows in `result`, which is either `rows` or `spare`.
  void sort(std::byte* rows, std::byte* spare, size_t count, std::byte* result) const {
    const uint64_t differing = bits_to_sort(rows, count);
    if (differing == 0) {
      if (result != rows) std::memcpy(result, rows, count * row_size_);
    } else if (count <= kFewRows) {
      place_by_rank(rows, spare, count);
      if (result != spare) std::memcpy(result, spare, count * row_size_);
    } else {
      split(rows, spare, count, result, static_cast<int>(std::bit_width(differing)));
    }
  }

 private:
  static constexpr size_t kFewRows = 24;
  static constexpr int kMostDigitBits = 10;

  uint64_t key(const std::byte* rows, size_t row) const {
    return load_at<uint64_t>(rows + row * row_size_);
  }

  /// Two overlapping moves of a fixed size beat a call to memcpy.
  void copy_row(std::byte* to, const std::byte* from) const {
    if (row_size_ <= 16) {
      std::memcpy(to, from, 8);
      std::memcpy(to + row_size_ - 8, from + row_size_ - 8, 8);
    } else if (row_size_ <= 32) {
      std::memcpy(to, from, 16);
      std::memcpy(to + row_size_ - 16, from + row_size_ - 16, 16);
    } else {
      std::memcpy(to, from, row_size_);
    }
  }

  /// The bits in which the keys differ, or none if they are in order.
  uint64_t bits_to_sort(const std::byte* rows, size_t count) const {
    uint64_t differing = 0;
    bool ordered = true;
    for (size_t row = 1; row < count; ++row) {
      differing |= key(rows, row) ^ key(rows, row - 1);
      ordered &= key(rows, row) >= key(rows, row - 1);
    }
    return ordered ? 0 : differing;
  }

  void place_by_rank(const std::byte* from, std::byte* to, size_t count) const {
    std::array<uint64_t, kFewRows> keys;
    for (size_t row = 0; row < count; ++row) keys[row] = key(from, row);
    std::array<uint8_t, kFewRows> taken{};  // by rank: the equal rows placed so far
    for (size_t row = 0; row < count; ++row) {
      size_t rank = 0;
      for (size_t other = 0; other < count; ++other) rank += keys[other] < keys[row] ? 1 : 0;
      copy_row(to + (rank + taken[rank]++) * row_size_, from + row * row_size_);
    }
  }

  void split(std::byte* rows, std::byte* spare, size_t count, std::byte* result, int bits) const {
    check_stop(stop_);
    const int digit_bits =
        std::min({bits, kMostDigitBits, static_cast<int>(std::bit_width(count)) - 2});
    const size_t digits = size_t{1} << digit_bits;
    const auto digit = [&](size_t row) {
      return key(rows, row) >> (bits - digit_bits) & (digits - 1);
    };

    std::array<uint32_t, size_t{1} << kMostDigitBits> next;
    std::fill_n(next.begin(), digits, 0);
    for (size_t row = 0; row < count; ++row) ++next[digit(row)];
    std::exclusive_scan(next.begin(), next.begin() + digits, next.begin(), uint32_t{0});
    for (size_t row = 0; row < count; ++row) {
      copy_row(spare + next[digit(row)]++ * row_size_, rows + row * row_size_);
    }
    for (size_t part = 0, first = 0; part < digits; first = next[part++]) {
      const size_t offset = first * row_size_;
      if (next[part] > first)
        sort(spare + offset, rows + offset, next[part] - first, result + offset);
    }
  }

  size_t row_size_;
  const std::stop_token& stop_;
};

}  // namespace

void radix_sort(std::byte* rows, std::byte* spare, size_t count, size_t row_size,
                const std::stop_token& stop) {
  RadixSort(row_size, stop).sort(rows, spare, count, rows);
}

}  // namespace kith::storage
