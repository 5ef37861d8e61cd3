#pragma once

#include <cstddef>

namespace kith::storage {

/// Zeroed, page-aligned memory that costs nothing until it is touched, and that goes straight back
/// to the system. A large block is backed by huge pages, which make the first touch far cheaper.
class AnonymousMemory {
 public:
  AnonymousMemory() = default;
  explicit AnonymousMemory(size_t size) { resize(size); }
  ~AnonymousMemory() { release(); }
  AnonymousMemory(const AnonymousMemory&) = delete;
  AnonymousMemory& operator=(const AnonymousMemory&) = delete;

  std::byte* data() const { return data_; }
  size_t size() const { return size_; }

  /// Keeps the contents without copying them, though their address may change.
  void resize(size_t size);
  void release();

 private:
  std::byte* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace kith::storage
