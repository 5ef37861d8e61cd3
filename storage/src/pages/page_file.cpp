#include "kith/storage/page_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "storage/src/base/anonymous_memory.h"
#include "storage/src/base/bytes.h"
#include "storage/src/base/failures.h"
#include "storage/src/pages/page_format.h"

namespace kith::storage {

struct PageFile::State {
  std::filesystem::path path;
  std::unique_ptr<File> file;
  FileHeader header;
  std::vector<std::byte> metadata;
  bool direct = false;

  [[noreturn]] void damaged(uint64_t page, std::string_view what) const {
    throw_damaged(path, fmt::format("page {} {}", page, what));
  }

  /// Reads as many pages as `frames` holds.
  void read_frames(uint64_t first, std::span<std::byte> frames) const {
    const size_t got = file->read(first * header.page_size, frames);
    if (got < frames.size()) damaged(first + got / header.page_size, "is cut off");
  }

  void require_frame(std::span<const std::byte> frame) const {
    if (frame.size() == header.page_size) return;
    throw Error(ErrorKind::InvalidArgument, "a page needs a frame of exactly the page size");
  }

  Page unseal(uint32_t id, Bytes frame) const {
    const auto page = unseal_page(PageId{id}, header.digest, frame);
    if (!page) damaged(id, "fails its checksum");
    return *page;
  }

  /// Reads and checks the fields that are needed to verify any checksum.
  void read_header() {
    std::array<std::byte, kMinPageSize> start{};
    if (file->read(0, start) < start.size()) damaged(0, "is cut off");
    header = load_at<FileHeader>(start.data());
    if (header.magic != FileHeader::kMagic) damaged(0, "is not the header of a page file");
    check_format_version(path, header.version, kFormatVersion);
    if (!is_page_size(header.page_size)) damaged(0, "gives an impossible page size");
  }

  void check_length() const {
    const uint64_t size = file->size();
    const uint64_t expected = uint64_t{header.page_count} * header.page_size;
    if (size < expected) damaged(size / header.page_size, "is cut off");
    if (size > expected) damaged(header.page_count, "lies past the end that the header gives");
  }

  void read_metadata() {
    std::vector<std::byte> frame(header.page_size);
    const auto payload_of = [&](uint32_t id) {
      read_frames(id, frame);
      return unseal(id, frame).payload;
    };
    const Bytes first = payload_of(0);
    check_length();
    if (first.size() < sizeof header) damaged(0, "is too short for a header");
    metadata.assign(first.begin() + sizeof header, first.end());

    const size_t room = header.page_size - kPageTrailerSize;
    const size_t rest =
        header.metadata_size - std::min<size_t>(header.metadata_size, metadata.size());
    const auto more = static_cast<uint32_t>((rest + room - 1) / room);
    if (more >= header.page_count) damaged(0, "gives more metadata than the file holds");
    for (uint32_t id = header.page_count - more; id < header.page_count; ++id) {
      const Bytes part = payload_of(id);
      metadata.insert(metadata.end(), part.begin(), part.end());
    }
    if (metadata.size() != header.metadata_size) damaged(0, "gives the wrong length of metadata");
  }
};

PageFile::PageFile(const std::filesystem::path& path, FileSystem& files, bool direct)
    : state_(std::make_unique<State>()) {
  state_->path = path;
  state_->direct = direct;
  state_->file = files.open(path, direct);
  state_->read_header();
  state_->read_metadata();
}

PageFile::~PageFile() = default;

uint32_t PageFile::page_size() const { return state_->header.page_size; }
size_t PageFile::payload_size() const { return page_size() - kPageTrailerSize; }
uint32_t PageFile::page_count() const { return state_->header.page_count; }
uint64_t PageFile::load_id() const { return state_->header.load_id; }
Bytes PageFile::metadata() const { return state_->metadata; }
const PageUsages& PageFile::usage() const { return state_->header.usage; }
const std::filesystem::path& PageFile::path() const { return state_->path; }
bool PageFile::is_direct() const { return state_->direct; }

Page PageFile::read(PageId page, std::span<std::byte> frame) const {
  const auto id = static_cast<uint32_t>(page);
  state_->require_frame(frame);
  if (id >= page_count()) state_->damaged(id, "is asked for, but lies past the end");
  state_->read_frames(id, frame);
  return state_->unseal(id, frame);
}

void PageFile::read_batch(std::span<PageRead> reads) const {
  std::vector<ReadRequest> requests;
  requests.reserve(reads.size());
  for (const PageRead& read : reads) {
    state_->require_frame(read.frame);
    requests.push_back({uint64_t{static_cast<uint32_t>(read.id)} * page_size(), read.frame});
  }
  state_->file->read_batch(requests);
  for (size_t i = 0; i < reads.size(); ++i) {
    reads[i].page = requests[i].got == page_size()
                        ? unseal_page(reads[i].id, state_->header.digest, reads[i].frame)
                        : std::nullopt;
  }
}

void PageFile::verify(const std::stop_token& stop) const {
  const AnonymousMemory buffer(size_t{256} << 10);
  const size_t size = page_size();
  state_->check_length();
  for (uint32_t id = 0; id < page_count();) {
    check_stop(stop);
    const std::span frames(buffer.data(), std::min(buffer.size(), (page_count() - id) * size));
    state_->read_frames(id, frames);
    for (size_t offset = 0; offset < frames.size(); offset += size, ++id) {
      state_->unseal(id, frames.subspan(offset, size));
    }
  }
}

}  // namespace kith::storage
