// The four libraries are called directly, because their wrappers mishandle real files. libarchive
// 3.6 does not check gzip's CRC. Boost.Iostreams 1.74 takes a cut zstd stream for a whole one,
// refuses large xz and zstd windows, and refuses gzip, bzip2 and zstd files that end in zeros.
#include <bzlib.h>
#include <fmt/format.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <new>
#include <span>
#include <utility>

#include "tools/import/src/bytes/bytes.h"

namespace kith::input {
namespace {

enum class Step { Going, FrameEnded, Damaged };

template <class Code>
Step step_for(Code code, Code going, Code ended, Code out_of_memory) {
  if (code == out_of_memory) throw std::bad_alloc();
  if (code == ended) return Step::FrameEnded;
  return code == going ? Step::Going : Step::Damaged;
}

/// The streams of zlib, bzip2 and xz have the same four members for their buffers.
template <class Stream, class Run>
auto run_stream(Stream& stream, std::string_view& in, std::span<char>& out, Run run) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(in.data()));
  stream.avail_in = static_cast<unsigned>(in.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = static_cast<unsigned>(out.size());
  const auto code = run();
  in.remove_prefix(in.size() - stream.avail_in);
  out = out.last(stream.avail_out);
  return code;
}

// Each of these decodes one frame. step() takes from the front of `in` and fills that of `out`.

struct GzipFrame {
  GzipFrame() {
    if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~GzipFrame() { inflateEnd(&stream); }
  Step step(std::string_view& in, std::span<char>& out) {
    const int code = run_stream(stream, in, out, [&] { return inflate(&stream, Z_NO_FLUSH); });
    return step_for(code, Z_OK, Z_STREAM_END, Z_MEM_ERROR);
  }
  static size_t window() { return 0; }
  z_stream stream{};
};

struct Bzip2Frame {
  Bzip2Frame() {
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2Frame() { BZ2_bzDecompressEnd(&stream); }
  Step step(std::string_view& in, std::span<char>& out) {
    const int code = run_stream(stream, in, out, [&] { return BZ2_bzDecompress(&stream); });
    return step_for(code, BZ_OK, BZ_STREAM_END, BZ_MEM_ERROR);
  }
  static size_t window() { return size_t{4} << 20; }
  bz_stream stream{};
};

struct XzFrame {
  XzFrame() {
    if (lzma_stream_decoder(&stream, UINT64_MAX, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~XzFrame() { lzma_end(&stream); }
  Step step(std::string_view& in, std::span<char>& out) {
    const lzma_ret code = run_stream(stream, in, out, [&] { return lzma_code(&stream, LZMA_RUN); });
    return step_for(code, LZMA_OK, LZMA_STREAM_END, LZMA_MEM_ERROR);
  }
  size_t window() const { return lzma_memusage(&stream); }
  lzma_stream stream{};
};

struct ZstdFrame {
  ZstdFrame() {
    if (stream == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(stream, ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }
  ~ZstdFrame() { ZSTD_freeDStream(stream); }
  Step step(std::string_view& in, std::span<char>& out) const {
    ZSTD_inBuffer input{in.data(), in.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    const size_t wanted = ZSTD_decompressStream(stream, &output, &input);
    in.remove_prefix(input.pos);
    out = out.subspan(output.pos);
    if (wanted == 0) return Step::FrameEnded;
    if (ZSTD_getErrorCode(wanted) == ZSTD_error_memory_allocation) throw std::bad_alloc();
    return ZSTD_isError(wanted) != 0 ? Step::Damaged : Step::Going;
  }
  size_t window() const { return ZSTD_sizeof_DStream(stream); }
  ZSTD_DStream* stream = ZSTD_createDStream();
};

template <class Frame>
class Frames final : public ByteSource {
 public:
  /// Takes the file's bytes, and gives it those that they unpack to.
  static void undo(Unpacked& file, std::string_view compression) {
    auto frames = std::make_unique<Frames>();
    frames->packed_ = std::move(file.bytes);
    frames->complaint_ =
        fmt::format("{}: the {} stream is cut short or damaged; fetch or compress the file again",
                    file.name, compression);
    file.unwrap(compression, std::move(frames));
  }

  size_t read(char* into, size_t size) override {
    size = std::min(size, 16 * kChunk);
    std::span<char> out(into, size);
    while (out.size() == size && (frame_ || begin_frame())) {
      const std::string_view held = fetch();
      std::string_view in = held;
      const Step step = frame_->step(in, out);
      packed_->skip(held.size() - in.size());
      const bool starved = step == Step::Going && held.empty() && out.size() == size;
      if (step == Step::Damaged || starved) throw Error(ErrorKind::BadInput, complaint_);
      if (step == Step::FrameEnded) frame_.reset();
    }
    produced_ += size - out.size();
    return size - out.size();
  }

  /// A window takes memory only as it fills.
  size_t memory_bytes() const override {
    return packed_->memory_bytes() + (frame_ ? std::min(frame_->window(), produced_) : 0);
  }

 private:
  static constexpr size_t kChunk = 65'536;

  std::string_view fetch() {
    return packed_->held().empty() ? packed_->peek(kChunk) : packed_->held();
  }

  /// Tapes and some tools pad a file with zeros.
  bool begin_frame() {
    for (std::string_view held; !frame_ && !(held = fetch()).empty();) {
      const size_t zeros = std::min(held.find_first_not_of('\0'), held.size());
      packed_->skip(zeros);
      if (zeros < held.size()) frame_ = std::make_unique<Frame>();
    }
    return frame_ != nullptr;
  }

  std::unique_ptr<Buffered> packed_;
  std::string complaint_;
  std::unique_ptr<Frame> frame_;
  size_t produced_ = 0;
};

}  // namespace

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

void undo_compression(Unpacked& file) {
  const std::string_view compression = compression_of(file.bytes->peek(8));
  if (compression == "gzip") Frames<GzipFrame>::undo(file, compression);
  if (compression == "bzip2") Frames<Bzip2Frame>::undo(file, compression);
  if (compression == "xz") Frames<XzFrame>::undo(file, compression);
  if (compression == "zstd") Frames<ZstdFrame>::undo(file, compression);
}

}  // namespace kith::input
