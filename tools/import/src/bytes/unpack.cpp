// Undoes what a file is wrapped in, and names the containers that are not read.
#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <exception>
#include <new>
#include <utility>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/bytes/bytes.h"

namespace kith::input {
namespace {

constexpr size_t kMembersListed = 12;

/// Whether a member is documentation or bookkeeping. KONECT adds meta.*, and ent.* for the nodes.
bool is_beside_table(std::string_view path) {
  static constexpr auto kStarts = std::to_array<std::string_view>(
      {".", "_success", "_committed", "_started", "readme", "read_me", "license", "licence",
       "copying", "citation", "changelog", "meta.", "ent."});
  static constexpr auto kEnds = std::to_array<std::string_view>(
      {"readme.txt", ".md", ".rst", ".html", ".htm", ".pdf", ".bib", ".png", ".jpg", ".md5"});
  const std::string name = fold(path.substr(path.rfind('/') + 1));
  return std::ranges::any_of(kStarts, [&](auto start) { return name.starts_with(start); }) ||
         std::ranges::any_of(kEnds, [&](auto end) { return name.ends_with(end); });
}

bool is_part_of_workbook(std::string_view path) {
  return path == "[Content_Types].xml" || path == "mimetype" || path.starts_with("xl/") ||
         path.starts_with("docProps/") || path.starts_with("_rels/");
}

/// libarchive gives names in the thread's locale, and none at all if that cannot spell them.
int next_header_in_utf8(::archive* archive, archive_entry*& entry, std::string& path) {
  static const locale_t kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t before = uselocale(kUtf8);
  const int code = archive_read_next_header(archive, &entry);
  const char* name =
      code == ARCHIVE_OK || code == ARCHIVE_WARN ? archive_entry_pathname(entry) : "";
  uselocale(before);
  path = name != nullptr ? name : "?";
  return code;
}

/// The bytes of the one table in an archive. The archive is read once from front to back, so that a
/// pipe works, and it is known only at the end whether there is another table.
class ArchiveSource final : public ByteSource {
 public:
  /// `wanted` is a member's path, or the end of it. Without it, READMEs and the like are passed
  /// over.
  ArchiveSource(std::unique_ptr<Buffered> bytes, std::string name,
                std::optional<std::string> wanted, std::string table)
      : bytes_(std::move(bytes)),
        name_(std::move(name)),
        wanted_(std::move(wanted)),
        table_(std::move(table)),
        archive_(archive_read_new(), archive_read_free) {
    if (!archive_) throw std::bad_alloc();
    // Other formats would link XML and Unicode libraries into the command.
    archive_read_support_format_zip_streamable(archive_.get());
    archive_read_support_format_tar(archive_.get());
    const auto fetch = [](::archive*, void* source, const void** chunk) -> la_ssize_t {
      auto& self = *static_cast<ArchiveSource*>(source);
      *chunk = self.chunk_.data();
      try {
        return static_cast<la_ssize_t>(self.bytes_->read(self.chunk_.data(), self.chunk_.size()));
      } catch (...) {
        self.failure_ = std::current_exception();
        return ARCHIVE_FATAL;
      }
    };
    if (archive_read_open(archive_.get(), this, nullptr, fetch, nullptr) != ARCHIVE_OK) fail();
    std::optional<std::string> first = next_table();
    if (!first) refuse_choice(wanted_ ? "has no " + quote(*wanted_) : "has no table", passed_over_);
    member_ = std::move(*first);
  }

  size_t read(char* into, size_t size) override {
    if (ended_) return 0;
    const la_ssize_t got = archive_read_data(archive_.get(), into, size);
    if (got < 0) fail();
    if (got == 0) check_rest();
    return static_cast<size_t>(got);
  }

  size_t memory_bytes() const override { return bytes_->memory_bytes(); }
  const std::string& member() const { return member_; }

  void check_rest() {
    if (std::exchange(ended_, true)) return;
    std::vector<std::string> tables = {member_};
    while (tables.size() <= kMembersListed) {
      std::optional<std::string> table = next_table();
      if (!table) break;
      tables.push_back(std::move(*table));
    }
    if (tables.size() > 1) refuse_choice("holds several files", tables);
    // A compressed stream around the archive has its checksum at the very end.
    while (bytes_->read(chunk_.data(), chunk_.size()) > 0) continue;
  }

 private:
  /// Moves to the next member that could be the table, and returns its path.
  std::optional<std::string> next_table() {
    for (std::string path;;) {
      archive_entry* entry = nullptr;
      const int code = next_header_in_utf8(archive_.get(), entry, path);
      if (code == ARCHIVE_EOF && !failure_) return std::nullopt;
      if (code != ARCHIVE_OK && code != ARCHIVE_WARN) fail();
      if (is_part_of_workbook(path)) refuse_input("{} is a workbook; save it as CSV", name_);
      if (archive_entry_filetype(entry) != AE_IFREG) continue;
      if (wanted_ ? path == *wanted_ || path.ends_with("/" + *wanted_) : !is_beside_table(path))
        return path;
      if (passed_over_.size() <= kMembersListed) passed_over_.push_back(path);
    }
  }

  [[noreturn]] void refuse_choice(std::string_view problem, const std::vector<std::string>& paths) {
    std::string message =
        fmt::format("{} {}. Pick one with `member={}=NAME`:", name_, problem, table_);
    for (size_t i = 0; i < paths.size(); ++i)
      message += "\n  " + (i < kMembersListed ? quote(paths[i]) : "...");
    throw Error(ErrorKind::BadInput, message);
  }

  [[noreturn]] void fail() {
    ended_ = true;
    if (failure_) std::rethrow_exception(failure_);
    const char* reason = archive_error_string(archive_.get());
    refuse_input(
        "{}: the archive is cut short, damaged or locked ({}); fetch it again, "
        "or unpack it",
        name_, quote(reason != nullptr ? reason : "it ends early"));
  }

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

/// "zip" or "tar" for a file that begins so, or else empty.
std::string_view archive_kind_of(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("PK\x03\x04")) return "zip";
  const std::string_view mark = start.substr(std::min<size_t>(257, start.size()));
  return mark.starts_with("ustar\0"sv) || mark.starts_with("ustar  \0"sv) ? "tar" : "";
}

void refuse_containers(Unpacked& file) {
  using namespace std::string_view_literals;
  static constexpr auto kContainers = std::to_array<std::array<std::string_view, 2>>({
      {"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
      {"PAR1\x15", "a Parquet file; load it from Python, or save it as CSV"},
      {"ARROW1\0"sv, "a Feather file; save it as CSV"},
      {"\x93NUMPY", "a NumPy array; save it as CSV"},
      {"X\n\0\0\0"sv, "an R object; save it as CSV"},
      {"SQLite format 3\0"sv, "an SQLite database or a GeoPackage; save it as CSV"},
      {"\0\0\x27\x0a"sv, "a shapefile; save it as CSV"},
      {"7z\xbc\xaf", "a 7z archive; unpack it"},
      {"\x04\x22\x4d\x18", "compressed with lz4; unpack it"},
  });
  const std::string_view start = file.bytes->peek(512);
  if (!archive_kind_of(start).empty() || !compression_of(start).empty())
    refuse_input("{} is packed twice; unpack it once", file.name);
  for (const auto& [mark, advice] : kContainers) {
    if (start.starts_with(mark)) refuse_input("{} is {}", file.name, advice);
  }
}

}  // namespace

Unpacked unpack(std::unique_ptr<ByteSource> source, std::string name,
                const std::optional<std::string>& member, std::string_view table) {
  Unpacked file{std::move(name), "", std::make_unique<Buffered>(std::move(source))};
  undo_compression(file);
  if (const std::string_view kind = archive_kind_of(file.bytes->peek(512)); !kind.empty()) {
    auto archive = std::make_unique<ArchiveSource>(std::move(file.bytes), file.name, member,
                                                   std::string(table));
    file.check_archive = [reader = archive.get()] { reader->check_rest(); };
    const std::string wrapping = fmt::format("{} ({})", kind, quote(archive->member()));
    file.unwrap(wrapping, std::move(archive));
    undo_compression(file);
  }
  refuse_containers(file);
  return file;
}

}  // namespace kith::input
