#include "tools/generate/folder_writer.h"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "kith/messages.h"

namespace kith::generate {
namespace {

constexpr size_t kRowBuffer = size_t{256} << 10;
constexpr size_t kLongestNumber = 40;

[[noreturn]] void fail_to_write(const std::filesystem::path& path,
                                std::error_code cause = {errno, std::generic_category()}) {
  throw Error(ErrorKind::Io,
              fmt::format("cannot write {}: {}", quote(path.string()), cause.message()));
}

}  // namespace

RowWriter::RowWriter(std::filesystem::path path, std::string_view header)
    : file_{std::move(path)}, stream_(unfinished_path(), std::ios::binary) {
  if (!header.empty()) stream_ << header << '\n';
  if (!stream_) fail_to_write(file_.path);
}

RowWriter& RowWriter::text(std::string_view cell) {
  buffer_.append(cell) += ',';
  return *this;
}

RowWriter& RowWriter::count(uint64_t cell) { return number(static_cast<double>(cell), 0); }

RowWriter& RowWriter::number(double cell, int decimals) {
  // Whole numbers print several times as fast as a double does.
  double scaled = cell < 0 ? -cell : cell;
  for (int i = 0; i < decimals; ++i) scaled *= 10;
  auto digits = static_cast<uint64_t>(scaled * 2 + 1) / 2;
  std::array<char, kLongestNumber> chars;
  auto first = chars.end();
  for (int place = 0; place <= decimals || digits > 0; ++place, digits /= 10) {
    if (place == decimals && place > 0) *--first = '.';
    *--first = static_cast<char>('0' + digits % 10);
  }
  if (cell < 0) *--first = '-';
  return text({first, chars.end()});
}

void RowWriter::end_row() {
  buffer_.back() = '\n';
  ++file_.rows;
  if (buffer_.size() >= kRowBuffer) flush();
}

void RowWriter::flush() {
  stream_ << buffer_;
  buffer_.clear();
  if (!stream_) fail_to_write(file_.path);
}

FolderWriter::FolderWriter(Destination destination) : destination_(std::move(destination)) {
  std::error_code cause;
  std::filesystem::create_directories(destination_.folder, cause);
  if (cause) fail_to_write(destination_.folder, cause);
}

FolderWriter::~FolderWriter() {
  std::error_code ignored;
  for (const RowWriter& file : files_) std::filesystem::remove(file.unfinished_path(), ignored);
}

RowWriter& FolderWriter::add_file(std::string_view name, std::string_view header) {
  const std::filesystem::path path = destination_.folder / name;
  if (std::error_code ignored; !destination_.overwrite && std::filesystem::exists(path, ignored)) {
    throw Error(ErrorKind::AlreadyExists,
                fmt::format("{} exists; --overwrite replaces it", quote(path.string())));
  }
  return files_.emplace_back(path, header);
}

void FolderWriter::report(double done) const {
  if (destination_.stop.stop_requested()) {
    throw Error(ErrorKind::Cancelled, "stopped; no file was written");
  }
  if (destination_.progress) destination_.progress(done);
}

std::vector<WrittenFile> FolderWriter::finish() {
  for (RowWriter& file : files_) {
    file.flush();
    file.stream_.close();
    if (!file.stream_) fail_to_write(file.file_.path);
  }
  std::vector<WrittenFile> written;
  for (const RowWriter& file : files_) {
    std::error_code cause;
    std::filesystem::rename(file.unfinished_path(), file.file_.path, cause);
    if (cause) fail_to_write(file.file_.path, cause);
    written.push_back(file.file_);
  }
  return written;
}

}  // namespace kith::generate
