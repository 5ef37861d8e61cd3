#include "storage/src/base/anonymous_memory.h"

#include <fmt/format.h>
#include <sys/mman.h>

#include "kith/error.h"

namespace kith::storage {

void AnonymousMemory::resize(size_t size) {
  if (size == 0) {
    release();
    return;
  }
  void* const block = data_ != nullptr ? ::mremap(data_, size_, size, MREMAP_MAYMOVE)
                                       : ::mmap(nullptr, size, PROT_READ | PROT_WRITE,
                                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (block == MAP_FAILED) {
    throw Error(ErrorKind::LimitExceeded,
                fmt::format("the system refused {} MiB of memory: ask for a smaller pool or cap",
                            (size >> 20) + 1));
  }
  data_ = static_cast<std::byte*>(block);
  size_ = size;
  constexpr size_t kHugePage = size_t{2} << 20;
  if (size >= kHugePage) ::madvise(block, size, MADV_HUGEPAGE);  // a hint, which may be refused
}

void AnonymousMemory::release() {
  if (data_ != nullptr) ::munmap(data_, size_);
  data_ = nullptr;
  size_ = 0;
}

}  // namespace kith::storage
