#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/src/input/bytes/unpack.h"

namespace kith::input {

inline constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

bool is_utf8(std::string_view text);
/// Nothing if it has a byte that stands for no letter there.
std::optional<std::string> from_windows_1252(std::string_view text);
bool is_known_encoding(const std::string& name);

/// Makes UTF-8 of a file's cells. A file without a byte order mark may be ASCII for millions of
/// rows before it shows whether it is UTF-8 or Windows-1252, so those two are told apart cell by
/// cell.
class Decoder {
 public:
  enum class Result {
    Done,
    Damaged,  ///< Not UTF-8, though the file is.
    Mixed,    ///< UTF-8, though the file is not.
    Foreign,  ///< Neither UTF-8 nor Windows-1252.
  };

  /// If `file` is in any other encoding, its bytes are replaced by their UTF-8.
  Decoder(Unpacked& file, const std::optional<std::string>& encoding);

  /// Takes the encoding that most of these lines have.
  void learn(std::string_view lines);
  /// Points `cell` at its UTF-8, which may lie in `storage`.
  Result decode(std::string_view& cell, std::string& storage);
  std::string name() const;
  /// The first cell that was taken for Windows-1252, or empty.
  const std::string& first_converted() const { return first_converted_; }

 private:
  enum class State { Ascii, Utf8, Windows1252 };

  State state_ = State::Ascii;
  /// The encoding that the caller or the first bytes named.
  std::string declared_;
  std::string first_converted_;
};

}  // namespace kith::input
