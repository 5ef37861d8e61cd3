#include "engine/src/common/csv_writer.h"

#include <fmt/format.h>

#include <iterator>
#include <utility>

#include "kith/messages.h"
#include "storage/src/base/bytes.h"

namespace kith {
namespace {

constexpr size_t kCsvBufferBytes = size_t{1} << 18;

/// Beyond what RFC 4180 asks, so that no reader takes a cell for a comment or splits it otherwise.
bool needs_quotes(std::string_view cell) {
  return cell.find_first_of(",\"\r\n;\t|") != std::string_view::npos ||
         cell.find_first_of("#%") == 0;
}

}  // namespace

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
  if (buffer_.size() >= kCsvBufferBytes) flush();
}

void CsvWriter::flush() {
  file_->write(flushed_, storage::bytes_of(buffer_));
  flushed_ += buffer_.size();
  buffer_.clear();
}

}  // namespace kith
