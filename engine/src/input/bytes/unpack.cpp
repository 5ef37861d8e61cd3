#include "engine/src/input/bytes/unpack.h"

#include <fmt/core.h>
#include <zstd.h>

#include <array>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <new>
#include <utility>

#include "kith/error.h"

namespace kith::input {
namespace {

using namespace std::string_view_literals;

constexpr size_t kPackedChunk = 65'536;

Error damaged_stream(const Unpacked& file) {
  return {ErrorKind::BadInput,
          fmt::format("{}: the {} stream is cut short or damaged; fetch or compress the file again",
                      file.name, file.compression)};
}

/// A ByteSource as Boost.Iostreams wants it.
struct BoostDevice {
  using char_type = char;
  using category = boost::iostreams::source_tag;

  std::streamsize read(char* into, std::streamsize size) const {
    const size_t got = source->read(into, static_cast<size_t>(size));
    return got == 0 ? -1 : static_cast<std::streamsize>(got);
  }

  ByteSource* source;
};

/// Calls the filter itself, since a stream around it would swallow its errors.
template <class Filter>
class BoostSource final : public ByteSource {
 public:
  template <class... Arguments>
  explicit BoostSource(Unpacked packed, Arguments... arguments)
      : packed_(std::move(packed)), filter_(arguments...) {}

  size_t read(char* into, size_t size) override {
    BoostDevice device{packed_.bytes.get()};
    try {
      const std::streamsize got = filter_.read(device, into, static_cast<std::streamsize>(size));
      if (got == 0) throw damaged_stream(packed_);
      return got < 0 ? 0 : static_cast<size_t>(got);
    } catch (const std::ios_base::failure&) {
      throw damaged_stream(packed_);
    }
  }

 private:
  Unpacked packed_;
  Filter filter_;
};

/// Boost's own filter takes a cut zstd stream for a whole one.
class ZstdSource final : public ByteSource {
 public:
  explicit ZstdSource(Unpacked packed) : packed_(std::move(packed)) {
    if (!stream_) throw std::bad_alloc();
  }

  size_t read(char* into, size_t size) override {
    ZSTD_outBuffer output{into, size, 0};
    while (output.pos == 0) {
      Buffered& packed = *packed_.bytes;
      const std::string_view held =
          packed.held().empty() ? packed.peek(kPackedChunk) : packed.held();
      if (held.empty() && between_frames_) break;
      ZSTD_inBuffer input{held.data(), held.size(), 0};
      const size_t wanted = ZSTD_decompressStream(stream_.get(), &output, &input);
      if (ZSTD_isError(wanted) != 0) throw damaged_stream(packed_);
      packed.skip(input.pos);
      between_frames_ = wanted == 0;
      if (held.empty() && output.pos == 0 && !between_frames_) throw damaged_stream(packed_);
    }
    return output.pos;
  }

 private:
  Unpacked packed_;
  std::unique_ptr<ZSTD_DStream, size_t (*)(ZSTD_DStream*)> stream_{ZSTD_createDStream(),
                                                                   ZSTD_freeDStream};
  bool between_frames_ = false;
};

std::string_view compression_of(std::string_view start) {
  if (start.starts_with("\x1f\x8b")) return "gzip";
  // pzstd begins with a skippable frame.
  if (start.starts_with("\x28\xb5\x2f\xfd") || start.starts_with("\x50\x2a\x4d\x18")) return "zstd";
  if (start.starts_with("\xfd\x37zXZ")) return "xz";
  // "BZh" alone could begin an id, so the mark of a block or of the end must follow.
  if (start.starts_with("BZh") && start.size() > 4 &&
      (start.substr(4).starts_with("1AY") || start.substr(4).starts_with("\x17\x72"))) {
    return "bzip2";
  }
  return "";
}

std::unique_ptr<ByteSource> decompressor(Unpacked packed) {
  namespace io = boost::iostreams;
  constexpr auto kChunk = static_cast<std::streamsize>(kPackedChunk);
  if (packed.compression == "gzip") {
    return std::make_unique<BoostSource<io::gzip_decompressor>>(
        std::move(packed), io::gzip::default_window_bits, kChunk);
  }
  if (packed.compression == "bzip2") {
    return std::make_unique<BoostSource<io::bzip2_decompressor>>(std::move(packed), false, kChunk);
  }
  if (packed.compression == "xz") {
    return std::make_unique<BoostSource<io::lzma_decompressor>>(std::move(packed), kChunk);
  }
  return std::make_unique<ZstdSource>(std::move(packed));
}

void refuse_containers(Unpacked& file) {
  struct Container {
    size_t offset;
    std::string_view mark;
    std::string_view advice;
  };
  static constexpr std::array kContainers = {
      Container{0, "PK\x03\x04", "a zip archive or a workbook; unpack it, or save it as CSV"},
      Container{0, "\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
      Container{0, "PAR1\x15", "a Parquet file; save it as CSV"},
      Container{0, "SQLite format 3\0"sv, "an SQLite database or a GeoPackage; save it as CSV"},
      Container{0, "\0\0\x27\x0a"sv, "a shapefile; save it as CSV"},
      Container{0, "7z\xbc\xaf", "a 7z archive; unpack it"},
      Container{0, "\x04\x22\x4d\x18", "compressed with lz4; unpack it"},
      Container{257, "ustar\0"sv, "a tar archive; unpack it"},
      Container{257, "ustar  \0"sv, "a tar archive; unpack it"},
  };
  const std::string_view start = file.bytes->peek(512);
  for (const auto& [offset, mark, advice] : kContainers) {
    if (start.size() > offset && start.substr(offset).starts_with(mark)) {
      throw Error(ErrorKind::BadInput, fmt::format("{} is {}", file.name, advice));
    }
  }
}

}  // namespace

Unpacked unpack(std::unique_ptr<ByteSource> source, std::string name) {
  Unpacked file{std::move(name), "", std::make_unique<Buffered>(std::move(source))};
  file.compression = compression_of(file.bytes->peek(8));
  if (!file.compression.empty()) {
    file.bytes = std::make_unique<Buffered>(
        decompressor({file.name, file.compression, std::move(file.bytes)}));
  }
  refuse_containers(file);
  return file;
}

}  // namespace kith::input
