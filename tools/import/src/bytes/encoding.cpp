#include <iconv.h>
#include <utf8proc.h>

#include <cctype>
#include <cstdint>
#include <utility>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/bytes/bytes.h"

namespace kith::input {
namespace {

using Converter = std::unique_ptr<void, int (*)(iconv_t)>;

Converter converter_from(const std::string& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  return {reinterpret_cast<intptr_t>(opened) == -1 ? nullptr : opened, iconv_close};
}

class ConvertedSource final : public ByteSource {
 public:
  ConvertedSource(Unpacked file, std::string encoding)
      : file_(std::move(file)),
        encoding_(std::move(encoding)),
        converter_(converter_from(encoding_)) {
    if (!converter_) {
      throw Error(ErrorKind::InvalidArgument, "unknown `encoding` " + quote(encoding_));
    }
  }

  size_t read(char* into, size_t size) override {
    while (ready_.empty()) {
      if (!convert_more()) return 0;
    }
    const size_t copied = ready_.copy(into, size);
    ready_.remove_prefix(copied);
    return copied;
  }

  size_t memory_bytes() const override { return file_.bytes->memory_bytes(); }

 private:
  bool convert_more() {
    const std::string_view held = file_.bytes->peek(converted_.size() / 4);
    char* from = const_cast<char*>(held.data());  // iconv only reads it
    size_t left = held.size();
    char* to = converted_.data();
    size_t room = converted_.size();
    // With no input, iconv gives up a last letter that it held back in case an accent followed.
    iconv(converter_.get(), held.empty() ? nullptr : &from, &left, &to, &room);
    ready_ = {converted_.data(), to};
    if (held.empty()) return !ready_.empty();
    if (left == held.size()) {
      refuse_input(
          "{}: byte {} is not valid {}; the file is cut short or damaged, or "
          "needs another `encoding`",
          file_.name, position_ + 1, encoding_);
    }
    file_.bytes->skip(held.size() - left);
    position_ += held.size() - left;
    return true;
  }

  Unpacked file_;
  std::string encoding_;
  Converter converter_;
  std::string converted_ = std::string(65'536, '\0');
  std::string_view ready_;
  uint64_t position_ = 0;
};

/// A byte order mark states the encoding, so reading it is no guess.
std::string marked_encoding(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (start.starts_with("\xff\xfe")) return "UTF-16LE";
  if (start.starts_with("\xfe\xff")) return "UTF-16BE";
  return "UTF-8";
}

}  // namespace

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    utf8proc_int32_t letter = 0;
    const auto* bytes = reinterpret_cast<const utf8proc_uint8_t*>(text.data());
    const auto size = *bytes >= 0x80 ? utf8proc_iterate(bytes, std::ssize(text), &letter) : 1;
    if (size < 0) return false;
    text.remove_prefix(static_cast<size_t>(size));
  }
  return true;
}

bool is_known_encoding(const std::string& name) {
  // iconv takes a name without letters or digits for the locale's encoding.
  return !name.empty() && std::isalnum(static_cast<unsigned char>(name[0])) != 0 &&
         converter_from(name) != nullptr;
}

std::string decode(Unpacked& file, const std::optional<std::string>& encoding) {
  std::string name = encoding ? *encoding : marked_encoding(file.bytes->peek(4));
  if (const std::string folded = fold(name); folded == "utf-8" || folded == "utf8") return name;
  file.bytes = std::make_unique<Buffered>(std::make_unique<ConvertedSource>(
      Unpacked{file.name, file.compression, std::move(file.bytes)}, name));
  return name;
}

}  // namespace kith::input
