#include "tools/import/src/bytes/archive_source.h"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>

#include <algorithm>
#include <clocale>
#include <new>
#include <utility>

#include "kith/error.h"
#include "storage/src/layout/model/text.h"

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

}  // namespace

std::string_view archive_kind_of(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("PK\x03\x04")) return "zip";
  const std::string_view mark = start.substr(std::min<size_t>(257, start.size()));
  return mark.starts_with("ustar\0"sv) || mark.starts_with("ustar  \0"sv) ? "tar" : "";
}

ArchiveSource::ArchiveSource(std::unique_ptr<Buffered> bytes, std::string name,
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

std::optional<std::string> ArchiveSource::next_table() {
  for (std::string path;;) {
    archive_entry* entry = nullptr;
    const int code = next_header_in_utf8(archive_.get(), entry, path);
    if (code == ARCHIVE_EOF && !failure_) return std::nullopt;
    if (code != ARCHIVE_OK && code != ARCHIVE_WARN) fail();
    if (is_part_of_workbook(path))
      throw Error(ErrorKind::BadInput, fmt::format("{} is a workbook; save it as CSV", name_));
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    if (wanted_ ? path == *wanted_ || path.ends_with("/" + *wanted_) : !is_beside_table(path))
      return path;
    if (passed_over_.size() <= kMembersListed) passed_over_.push_back(path);
  }
}

size_t ArchiveSource::read(char* into, size_t size) {
  if (ended_) return 0;
  const la_ssize_t got = archive_read_data(archive_.get(), into, size);
  if (got < 0) fail();
  if (got == 0) check_rest();
  return static_cast<size_t>(got);
}

void ArchiveSource::check_rest() {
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

void ArchiveSource::refuse_choice(std::string_view problem, const std::vector<std::string>& paths) {
  std::string message =
      fmt::format("{} {}. Pick one with `member={}=NAME`:", name_, problem, table_);
  for (size_t i = 0; i < paths.size(); ++i)
    message += "\n  " + (i < kMembersListed ? quote(paths[i]) : "...");
  throw Error(ErrorKind::BadInput, message);
}

void ArchiveSource::fail() {
  ended_ = true;
  if (failure_) std::rethrow_exception(failure_);
  const char* reason = archive_error_string(archive_.get());
  throw Error(ErrorKind::BadInput,
              fmt::format("{}: the archive is cut short, damaged or locked ({}); fetch it again, "
                          "or unpack it",
                          name_, quote(reason != nullptr ? reason : "it ends early")));
}

}  // namespace kith::input
