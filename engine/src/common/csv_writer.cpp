#include "engine/src/common/csv_writer.h"

#include <fmt/format.h>

#include <boost/iostreams/concepts.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/zstd.hpp>
#include <iterator>
#include <memory>
#include <utility>

#include "kith/messages.h"
#include "storage/src/base/bytes.h"

namespace kith {
namespace {

namespace io = boost::iostreams;

constexpr size_t kCsvBufferBytes = size_t{1} << 18;

/// A file as a Boost.Iostreams sink.
struct FileSink : io::sink {
  std::streamsize write(const char* bytes, std::streamsize count) {
    file->write(written, storage::bytes_of({bytes, static_cast<size_t>(count)}));
    written += count;
    return count;
  }

  std::shared_ptr<storage::File> file;
  uint64_t written = 0;
};

/// The filter is called directly, because a filtering_stream swallows the error of its last write.
auto filtered(auto filter, FileSink sink) {
  return [filter, sink = std::move(sink)](std::string_view bytes, bool is_last) mutable {
    io::write(filter, sink, bytes.data(), static_cast<std::streamsize>(bytes.size()));
    if (is_last) io::close(filter, sink, std::ios::out);
  };
}

/// This quotes more than RFC 4180 asks, so that no reader takes a cell for a comment or splits it
/// otherwise.
bool needs_quotes(std::string_view cell) {
  return cell.find_first_of(",\"\r\n;\t|") != std::string_view::npos ||
         cell.find_first_of("#%") == 0;
}

}  // namespace

CsvWriter::CsvWriter(const std::filesystem::path& path, storage::FileSystem& files,
                     Compression compression) {
  FileSink sink{.file = files.create(path)};
  if (compression == Compression::Gzip) {
    output_ = filtered(io::gzip_compressor({}, kCsvBufferBytes), sink);
  } else if (compression == Compression::Zstd) {
    output_ = filtered(io::zstd_compressor({}, kCsvBufferBytes), sink);
  } else {
    output_ = [sink](std::string_view bytes, bool) mutable {
      sink.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    };
  }
}

void CsvWriter::start_cell() {
  if (std::exchange(in_row_, true)) buffer_ += ',';
}

CsvWriter& CsvWriter::text(std::string_view cell) {
  start_cell();
  const bool formula = looks_like_formula(cell);
  if (!formula && !needs_quotes(cell)) {
    buffer_ += cell;
    return *this;
  }
  buffer_ += formula ? "\" " : "\"";
  for (const char letter : cell) buffer_.append(letter == '"' ? 2 : 1, letter);
  buffer_ += '"';
  return *this;
}

CsvWriter& CsvWriter::real(double cell) {
  start_cell();
  fmt::format_to(std::back_inserter(buffer_), "{}", cell);
  return *this;
}

CsvWriter& CsvWriter::whole(uint64_t cell) {
  start_cell();
  buffer_ += std::to_string(cell);
  return *this;
}

void CsvWriter::end_row() {
  buffer_ += '\n';
  in_row_ = false;
  if (buffer_.size() >= kCsvBufferBytes) write_buffer(false);
}

void CsvWriter::write_buffer(bool is_last) {
  output_(buffer_, is_last);
  buffer_.clear();
}

}  // namespace kith
