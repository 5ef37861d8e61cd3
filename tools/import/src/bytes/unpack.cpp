#include "tools/import/src/bytes/unpack.h"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "kith/error.h"
#include "kith/messages.h"
#include "tools/import/src/bytes/decompress.h"

namespace kith::input {
namespace {

void unwrap(Unpacked& file, std::string_view wrapping, std::unique_ptr<ByteSource> inner) {
  file.compression.append(file.compression.empty() ? "" : ", ").append(wrapping);
  file.bytes = std::make_unique<Buffered>(std::move(inner));
}

void undo_compression(Unpacked& file) {
  const std::string_view compression = compression_of(file.bytes->peek(8));
  if (!compression.empty())
    unwrap(file, compression, decompress(std::move(file.bytes), compression, file.name));
}

void refuse_containers(Unpacked& file) {
  using namespace std::string_view_literals;
  static constexpr auto kContainers = std::to_array<std::array<std::string_view, 2>>({
      {"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
      {"PAR1\x15", "a Parquet file; save it as CSV"},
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
    throw Error(ErrorKind::BadInput, fmt::format("{} is packed twice; unpack it once", file.name));
  for (const auto& [mark, advice] : kContainers) {
    if (start.starts_with(mark))
      throw Error(ErrorKind::BadInput, fmt::format("{} is {}", file.name, advice));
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
    file.archive = archive.get();
    unwrap(file, fmt::format("{} ({})", kind, quote(file.archive->member())), std::move(archive));
    undo_compression(file);
  }
  refuse_containers(file);
  return file;
}

}  // namespace kith::input
