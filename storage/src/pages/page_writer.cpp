#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <vector>

#include "kith/storage/page_file.h"
#include "storage/src/pages/page_format.h"

namespace kith::storage {

struct PageWriter::State {
  static constexpr size_t kBufferSize = size_t{256} << 10;

  State(const std::filesystem::path& final_path, FileSystem& file_system)
      : files(file_system),
        path(final_path),
        draft(fmt::format("{}.{:08x}.partial", path.string(), std::random_device()())),
        file(files.create(draft)) {}

  ~State() {
    try {
      if (!draft.empty()) files.remove(draft);
    } catch (const std::exception&) {
      return;  // a draft that stays does no harm
    }
  }

  FileSystem& files;
  std::filesystem::path path;
  /// The file's name until it is whole.
  std::filesystem::path draft;
  std::unique_ptr<File> file;
  FileHeader header;
  std::vector<std::byte> buffer = std::vector<std::byte>(kBufferSize);
  size_t buffered = 0;

  void flush() {
    const uint64_t end = uint64_t{header.page_count} * header.page_size;
    file->write(end - buffered, std::span(buffer).first(buffered));
    buffered = 0;
  }

  /// This is a second pass, since the digest is known only after the last page. A random number
  /// would need none, but then two loads of one input would differ in every page.
  void bind_pages() {
    const uint64_t end = uint64_t{header.page_count} * header.page_size;
    for (uint64_t offset = header.page_size; offset < end; offset += buffer.size()) {
      const auto frames = std::span(buffer).first(std::min<uint64_t>(buffer.size(), end - offset));
      if (file->read(offset, frames) < frames.size()) {
        throw Error(ErrorKind::Io, fmt::format("{} was cut while it was written", path.string()));
      }
      for (size_t start = 0; start < frames.size(); start += header.page_size) {
        bind_page(header.digest, frames.subspan(start, header.page_size));
      }
      file->write(offset, frames);
    }
  }

  void count(PageKind kind, size_t used_bytes) {
    PageUsage& usage = header.usage[static_cast<size_t>(kind)];
    ++usage.pages;
    usage.used_bytes += used_bytes;
  }
};

PageWriter::PageWriter(const std::filesystem::path& path, const PageFileOptions& options,
                       FileSystem& files) {
  if (!is_page_size(options.page_size)) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("the page size must be a power of two from {} to {}, not {}",
                            kMinPageSize, kMaxPageSize, options.page_size));
  }
  state_ = std::make_unique<State>(path, files);
  state_->header = {.page_size = options.page_size, .load_id = options.load_id, .page_count = 1};
}

PageWriter::~PageWriter() = default;

size_t PageWriter::payload_size() const { return state_->header.page_size - kPageTrailerSize; }

PageId PageWriter::next_page() const { return PageId{state_->header.page_count}; }

PageId PageWriter::append(PageKind kind, Bytes payload) {
  State& state = *state_;
  if (payload.size() > payload_size() || static_cast<size_t>(kind) >= kPageKinds) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("a page takes up to {} bytes and a kind below {}, not {} of kind {}",
                            payload_size(), kPageKinds, payload.size(), static_cast<int>(kind)));
  }
  if (state.header.page_count == UINT32_MAX) {
    throw Error(ErrorKind::LimitExceeded, "the page file is full: choose a larger page size");
  }
  if (state.buffered == state.buffer.size()) state.flush();
  const PageId id = next_page();
  const auto frame = std::span(state.buffer).subspan(state.buffered, state.header.page_size);
  seal_page(id, {kind, payload}, frame);
  state.buffered += frame.size();
  state.header.digest += stored_checksum(frame);
  ++state.header.page_count;
  state.count(kind, payload.size());
  return id;
}

void PageWriter::finish(Bytes metadata) {
  State& state = *state_;
  if (metadata.size() > UINT32_MAX) {
    throw Error(ErrorKind::LimitExceeded, "a page file's metadata must be under 4 GiB");
  }
  const Bytes head = metadata.first(std::min(metadata.size(), payload_size() - sizeof(FileHeader)));
  for (size_t done = head.size(); done < metadata.size(); done += payload_size()) {
    append(PageKind::Header,
           metadata.subspan(done, std::min(payload_size(), metadata.size() - done)));
  }
  state.flush();
  state.bind_pages();

  state.header.metadata_size = static_cast<uint32_t>(metadata.size());
  state.count(PageKind::Header, sizeof(FileHeader) + head.size());
  ByteWriter payload;
  payload.fixed(state.header);
  payload.raw(head);
  const auto frame = std::span(state.buffer).first(state.header.page_size);
  seal_page(PageId{0}, {PageKind::Header, payload.bytes()}, frame);
  bind_page(state.header.digest, frame);
  state.file->write(0, frame);
  state.file->sync();

  state.files.rename(state.draft, state.path);
  state.draft.clear();
  state.files.sync_directory(state.path.has_parent_path() ? state.path.parent_path() : ".");
}

}  // namespace kith::storage
