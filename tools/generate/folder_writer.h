#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <functional>
#include <list>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

namespace kith::generate {

struct Destination {
  std::filesystem::path folder;
  bool overwrite = false;
  std::stop_token stop;
  /// Gets the share of the work that is done.
  std::function<void(double done)> progress;
};

struct WrittenFile {
  std::filesystem::path path;
  /// Not counting the header.
  uint64_t rows = 0;
};

/// Rows of cells that need no quoting.
class RowWriter {
 public:
  RowWriter(std::filesystem::path path, std::string_view header);

  RowWriter& text(std::string_view cell);
  RowWriter& count(uint64_t cell);
  RowWriter& number(double cell, int decimals);
  void end_row();

 private:
  friend class FolderWriter;

  std::filesystem::path unfinished_path() const { return file_.path.string() + ".part"; }
  void flush();

  WrittenFile file_;
  std::ofstream stream_;
  std::string buffer_;
};

/// Writes a set of files, which get their names only when finish() is reached.
class FolderWriter {
 public:
  explicit FolderWriter(Destination destination);
  ~FolderWriter();
  FolderWriter(const FolderWriter&) = delete;
  FolderWriter& operator=(const FolderWriter&) = delete;

  /// Throws AlreadyExists, unless the destination may be overwritten. `header` may be empty.
  RowWriter& add_file(std::string_view name, std::string_view header);
  /// Shows progress, and throws Cancelled after a stop.
  void report(double done) const;
  std::vector<WrittenFile> finish();

 private:
  Destination destination_;
  std::list<RowWriter> files_;
};

}  // namespace kith::generate
