#pragma once

#include <array>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/import/src/bytes/byte_source.h"

struct archive;

namespace kith::input {

/// "zip" or "tar" for a file that begins so, or else empty.
std::string_view archive_kind_of(std::string_view start);

/// The bytes of the one table in a zip or tar archive. The archive is read once from front to back,
/// so that a pipe works, and it is known only at the end whether there is another table.
class ArchiveSource final : public ByteSource {
 public:
  /// `wanted` is a member's path, or the end of it. Without it, READMEs and the like are passed
  /// over. `table` says what the file is read as, such as "friends", for messages.
  ArchiveSource(std::unique_ptr<Buffered> bytes, std::string name,
                std::optional<std::string> wanted, std::string table);

  /// Calls check_rest() at the member's end.
  size_t read(char* into, size_t size) override;
  size_t memory_bytes() const override { return bytes_->memory_bytes(); }

  const std::string& member() const { return member_; }
  /// Goes to the archive's end. Throws BadInput if it is damaged, or holds another table.
  void check_rest();

 private:
  /// Moves to the next member that could be the table, and returns its path.
  std::optional<std::string> next_table();
  [[noreturn]] void refuse_choice(std::string_view problem, const std::vector<std::string>& paths);
  [[noreturn]] void fail();

  std::unique_ptr<Buffered> bytes_;
  std::string name_;
  std::optional<std::string> wanted_;
  std::string table_;
  std::array<char, 65'536> chunk_{};
  /// An exception from `bytes_` waits here, because it must not unwind through libarchive.
  std::exception_ptr failure_;
  std::unique_ptr<::archive, int (*)(::archive*)> archive_;
  std::string member_;
  std::vector<std::string> passed_over_;
  bool ended_ = false;
};

}  // namespace kith::input
