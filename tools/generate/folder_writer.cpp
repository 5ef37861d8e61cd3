#include "tools/generate/folder_writer.h"

#include <fmt/format.h>

#include <algorithm>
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
    : file_{std::move(path)}, stream_(unfinished_path(), std::ios::binary), buffer_(kRowBuffer) {
  if (!header.empty()) stream_ << header << '\n';
  if (!stream_) fail_to_write(file_.path);
}

RowWriter& RowWriter::text(std::string_view cell) {
  *std::ranges::copy(cell, make_room(cell.size())).out = ',';
  used_ += cell.size() + 1;
  return *this;
}

RowWriter& RowWriter::count(uint64_t cell) { return number(static_cast<double>(cell), 0); }

RowWriter& RowWriter::number(double cell, int decimals) {
  // Whole numbers print several times as fast as a double does.
  double scaled = cell < 0 ? -cell : cell;
  for (int i = 0; i < decimals; ++i) scaled *= 10;
  auto digits = static_cast<uint64_t>(scaled * 2 + 1) / 2;
  char* const first = make_room(kLongestNumber);
  char* next = first;
  for (int place = 0; place <= decimals || digits > 0; ++place, digits /= 10) {
    if (place == decimals && place > 0) *next++ = '.';
    *next++ = static_cast<char>('0' + digits % 10);
  }
  if (cell < 0) *next++ = '-';
  std::reverse(first, next);
  *next++ = ',';
  used_ += static_cast<size_t>(next - first);
  return *this;
}

void RowWriter::end_row() {
  buffer_[used_ - 1] = '\n';
  ++file_.rows;
}

char* RowWriter::make_room(size_t bytes) {
  if (used_ + bytes >= buffer_.size()) {
    flush();
    buffer_.resize(std::max(buffer_.size(), bytes + 1));
  }
  return &buffer_[used_];
}

void RowWriter::flush() {
  stream_.write(buffer_.data(), static_cast<std::streamsize>(used_));
  used_ = 0;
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
