#include "storage/src/generations/database_files.h"

#include "storage/src/generations/directory.h"

namespace kith::storage {

DatabaseFiles::DatabaseFiles(const Path& directory, FileSystem& files)
    : files_(files), directory_(absolute_path(directory)) {}

std::unique_ptr<File> DatabaseFiles::create(const Path& file) {
  const std::optional<Path> pages = model();
  return pages ? for_change().create_like(file, *pages) : for_change().create(file);
}

bool DatabaseFiles::create_directory(const Path& directory) {
  const std::optional<Path> pages = model();
  return pages ? for_change().create_directory_like(directory, pages->parent_path())
               : for_change().create_directory(directory);
}

FileSystem& DatabaseFiles::for_change() const {
  home_.require("writer or loader");
  return files_;
}

std::optional<FileSystem::Path> DatabaseFiles::model() const {
  std::optional<uint64_t> current;
  throws_not_found([&] { current = read_current(directory_, files_); });
  std::vector<std::string> names = files_.list(directory_);
  if (current) names.insert(names.begin(), generation_name(*current));
  for (const std::string& name : names) {
    Path pages = directory_ / name / kPagesName;
    if (parse_generation_name(name) && !throws_not_found([&] { files_.open(pages, false); })) {
      return pages;
    }
  }
  return std::nullopt;
}

}  // namespace kith::storage
