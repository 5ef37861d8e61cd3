// The files that the command itself reads and writes.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace kith::cli {

/// Reads lines from a file or a pipe in bounded memory.
class LineReader {
 public:
  /// "-" is standard input. A line longer than `longest` is cut to a byte more than that.
  LineReader(const std::string& path, size_t longest);
  ~LineReader();
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;

  /// The next lines that are not blank: as many as have arrived, or none at the end. It waits only
  /// while it has no line, so that a program at the other end of a pipe can ask and then listen.
  /// Throws BadInput if the file begins as indented JSON does, of which some lines could pass.
  std::vector<std::string> next_lines();
  /// In place of its lines, the whole file. Throws LimitExceeded if it is longer than a line may
  /// be.
  std::string whole_text();

 private:
  /// False at the end of the file, or after Ctrl-C.
  bool read_block(std::string& block);
  void end_line(std::vector<std::string>& lines);

  std::string name_;
  int file_;
  size_t longest_;
  std::string unfinished_;
  bool ended_ = false;
  bool has_begun_ = false;
};

/// Writes a file through a buffer. What close() has not confirmed may be lost.
class OutputFile {
 public:
  enum class Mode { Replace, Append };

  /// Each write() stays in one piece, so several processes can append lines to one file.
  explicit OutputFile(const std::string& path, Mode mode = Mode::Replace);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Never throws: close() reports the first failure.
  void write(std::string_view text);
  void close();

 private:
  void flush();

  std::string name_;
  int file_;
  int failure_ = 0;
  std::string pending_;
};

}  // namespace kith::cli
