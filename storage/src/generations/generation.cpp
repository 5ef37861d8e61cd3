#include "storage/src/generations/generation.h"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "storage/src/base/bytes.h"
#include "storage/src/base/failures.h"
#include "storage/src/generations/directory.h"
#include "storage/src/log/log_names.h"

namespace kith::storage {
namespace {

using Path = FileSystem::Path;

/// NFS and FUSE keep a hidden copy of a file that a reader has open. It may stay for now.
void remove_unless_open(const Path& file, FileSystem& files) {
  try {
    files.remove(file);
  } catch (const Error& error) {
    const bool is_excused = error.kind() == ErrorKind::Busy || error.kind() == ErrorKind::NotFound;
    if (!is_excused || !is_removed_but_open(file.filename().native())) throw;
  }
}

void remove_generation(const Path& folder, FileSystem& files) {
  // A folder is emptied only if it has to be, so a link to one is removed and not followed.
  if (best_effort([&] { files.remove(folder); })) return;
  try {
    for (const std::string& name : files.list(folder)) remove_unless_open(folder / name, files);
    const std::vector<std::string> left = files.list(folder);
    if (left.empty() || !std::ranges::all_of(left, is_removed_but_open)) files.remove(folder);
  } catch (const Error& error) {
    throw Error(ErrorKind::Io,
                fmt::format("{}. The database no longer uses {}, which may hold what has been "
                            "removed from it: delete that folder",
                            error.what(), folder.string()));
  }
}

void remove_generations_but(std::optional<uint64_t> kept, const Path& directory,
                            FileSystem& files) {
  for (const std::string& name : files.list(directory)) {
    const auto load_id = parse_generation_name(name);
    if (load_id && load_id != kept) remove_generation(directory / name, files);
  }
}

/// The generations that have a catalog, less the one in CURRENT.new. That file names a generation
/// from before it has a catalog until it is published, so no unfinished one is listed.
std::vector<std::string> finished_generations(const std::vector<std::string>& names,
                                              const Path& directory, FileSystem& files) {
  std::optional<uint64_t> unpublished;
  throws_not_found([&] { unpublished = read_current(directory, files, kNextCurrentName); });
  std::vector<std::string> whole;
  for (const std::string& name : names) {
    const auto load_id = parse_generation_name(name);
    const auto open_catalog = [&] { files.open(directory / name / kCatalogName, false); };
    if (load_id && load_id != unpublished && !throws_not_found(open_catalog)) whole.push_back(name);
  }
  return whole;
}

/// Where CURRENT is lost or damaged, a whole generation may be the only copy of the data, so it
/// stays until another is published.
void remove_leftovers(const std::vector<std::string>& names, std::optional<uint64_t> current,
                      const Path& directory, FileSystem& files) {
  files.sync_directory(directory);  // a killed load may have left its CURRENT unsynced
  if (current && std::ranges::count(names, generation_name(*current)) > 0) {
    remove_generations_but(current, directory, files);
    return;
  }
  const std::vector<std::string> whole = finished_generations(names, directory, files);
  for (const std::string& name : names) {
    if (parse_generation_name(name) && std::ranges::count(whole, name) == 0) {
      remove_generation(directory / name, files);
    }
  }
  files.sync_directory(directory);  // the removals must be durable before CURRENT.new changes
}

/// For a directory with no CURRENT: how to get its database back, if it seems to hold one.
std::optional<std::string> advice_on_lost_current(const Path& directory, FileSystem& files) {
  std::vector<std::string> whole;
  throws_not_found([&] { whole = finished_generations(files.list(directory), directory, files); });
  if (whole.empty()) return std::nullopt;
  return fmt::format(
      "has lost its file {0}, but {1} may be a whole database. To get it back, write the line "
      "\"{1}\" into {2}",
      kCurrentName, whole.front(), (directory / kCurrentName).string());
}

Path parent_of(const Path& directory) {
  const Path parent =
      (directory.has_filename() ? directory : directory.parent_path()).parent_path();
  return parent.empty() ? "." : parent;
}

void create_directories(const Path& directory, FileSystem& files, std::vector<Path>& created) {
  const auto create = [&] {
    if (files.create_directory(directory)) created.push_back(directory);
  };
  if (!throws_not_found(create)) return;
  if (const Path parent = parent_of(directory); parent != directory) {
    create_directories(parent, files, created);
  }
  create();
}

[[noreturn]] void refuse_to_replace(const Path& path, std::string_view why) {
  throw Error(ErrorKind::AlreadyExists, fmt::format("{} {}", path.string(), why));
}

void refuse_to_lose_changes(const std::vector<std::string>& names, const Path& directory,
                            FileSystem& files) {
  for (const std::string& name : names) {
    if (!parse_generation_name(name)) continue;
    const auto lacks = [&](std::string_view file) {
      return throws_not_found([&] { files.open(directory / name / file, false); });
    };
    if (lacks(kLogName) && lacks(kChangedName)) continue;
    refuse_to_replace(directory,
                      "has been changed since its load, and is the only copy of those changes. "
                      "Export it or back it up, or give them up with `discard_changes`");
  }
}

}  // namespace

void remove_old_generations(const Path& directory, FileSystem& files) {
  const std::optional<uint64_t> current = read_current(directory, files);
  if (!current) throw_damaged(directory / kCurrentName, "it does not name a generation");
  files.sync_directory(directory);  // a killed writer may have left its CURRENT unsynced
  remove_generations_but(current, directory, files);
  files.sync_directory(directory);
}

Staging::Staging(const Path& directory, const StagingOptions& options, FileSystem& files)
    : files_(files), directory_(directory) {
  try {
    prepare(options);
  } catch (...) {
    discard();
    throw;
  }
}

Staging::~Staging() {
  if (!published_) discard();
}

void Staging::take_lock(const Patience& patience) {
  try {
    lock_ = DatabaseLock::wait_for(directory_, files_, patience);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::Busy) created_.clear();  // the other load uses them
    if (error.kind() != ErrorKind::NotFound) throw;
    refuse_to_replace(directory_, "is not a directory: choose another path for the database");
  }
}

void Staging::prepare(const StagingOptions& options) {
  if (directory_.empty()) throw Error(ErrorKind::InvalidArgument, "the database's path is empty");
  create_directories(directory_, files_, created_);
  if (!options.is_locked) take_lock(options.patience);

  std::vector<std::string> names = files_.list(directory_);
  std::erase_if(names, [](auto& name) { return name == kLockName || is_removed_but_open(name); });
  const bool has_current = std::ranges::count(names, kCurrentName) > 0;
  const auto current = has_current ? read_current(directory_, files_) : std::nullopt;
  const bool all_ours = std::ranges::all_of(names, [&](const std::string& name) {
    return (name == kCurrentName && names.size() > 1) || name == kNextCurrentName ||
           name == "lost+found" || parse_generation_name(name);
  });
  if (!current && !all_ours) {
    refuse_to_replace(directory_,
                      "holds files that are not a database's: choose a new or empty directory");
  }
  if (has_current && !options.overwrite) {
    refuse_to_replace(directory_, "already holds a database: use `overwrite` to replace it");
  }
  if (!options.overwrite) {
    if (const auto advice = advice_on_lost_current(directory_, files_)) {
      refuse_to_replace(directory_, *advice + ". To replace it, use `overwrite`");
    }
  }
  if (!names.empty()) remove_leftovers(names, current, directory_, files_);
  if (options.overwrite && !options.discard_changes) {
    refuse_to_lose_changes(names, directory_, files_);
  }

  std::random_device entropy;
  load_id_ = options.load_id.value_or(uint64_t{entropy()} << 32 | entropy());
  if (!files().create_directory(directory_ / generation_name(load_id_))) {
    refuse_to_replace(directory_ / generation_name(load_id_), "is there already");
  }
  folder_ = directory_ / generation_name(load_id_);

  const auto next = files().create(directory_ / kNextCurrentName);
  next->write(0, bytes_of(generation_name(load_id_) + '\n'));
  next->sync();
  files_.sync_directory(directory_);
}

FileSystem& Staging::files() const { return lock_ ? lock_->files() : files_; }
Path Staging::pages_path() const { return folder_ / kPagesName; }
Path Staging::catalog_path() const { return folder_ / kCatalogName; }

void Staging::publish() {
  files_.sync_directory(folder_);
  for (const Path& created : created_) files_.sync_directory(parent_of(created));
  // A killed load may have made the directory without syncing its parent. The sync may fail, since
  // the parent of an older directory need not be readable.
  if (created_.empty()) best_effort([&] { files_.sync_directory(parent_of(directory_)); });

  files().rename(directory_ / kNextCurrentName, directory_ / kCurrentName);
  published_ = true;
  if (lock_) lock_->keep_file();
  // Until this succeeds, a power cut could bring back the old CURRENT, so its generation must stay.
  files_.sync_directory(directory_);
  best_effort([&] { remove_generations_but(load_id_, directory_, files_); });
}

void Staging::discard() noexcept {
  if (!folder_.empty()) {
    best_effort([&] {
      remove_generation(folder_, files());
      files_.sync_directory(directory_);
      files().remove(directory_ / kNextCurrentName);
    });
  }
  lock_.reset();
  for (; !created_.empty(); created_.pop_back())
    best_effort([&] { files_.remove(created_.back()); });
}

Generation::Generation(const Path& directory, const Options& options, FileSystem& files)
    : files_(files), directory_(directory) {
  // A writer may replace the generation while it is being opened, so this tries again. If the same
  // generation is missing twice, the database is damaged.
  for (std::optional<uint64_t> missing;;) {
    std::optional<uint64_t> current;
    if (throws_not_found([&] { current = read_current(directory, files); })) {
      if (const auto advice = advice_on_lost_current(directory, files)) {
        // The first load may have published it just now.
        if (!throws_not_found([&] { read_current(directory, files); })) continue;
        throw Error(ErrorKind::NotFound, fmt::format("{} {}", directory.string(), *advice));
      }
      throw Error(
          ErrorKind::NotFound,
          fmt::format("there is no database at {} (it has no file {}): `kith load` makes one",
                      directory.string(), kCurrentName));
    }
    if (!current) throw_damaged(directory / kCurrentName, "it does not name a generation");
    try {
      open(*current, options);
      break;
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::NotFound) throw;
      if (missing == current) throw_damaged(directory, error.what());
      missing = current;
    }
  }
  directory_ = absolute_path(directory);
}

Generation::Generation(const Staging& staging, const Options& options)
    : files_(staging.files()), directory_(staging.directory()) {
  open(staging.load_id(), options);
}

Path Generation::folder() const { return directory_ / generation_name(pages_->load_id()); }

void Generation::open(uint64_t load_id, const Options& options) {
  const Path folder = directory_ / generation_name(load_id);
  pages_ = std::make_unique<PageFile>(folder / kPagesName, files_, options.direct);
  catalog_ = std::make_unique<Catalog>(folder / kCatalogName, options.catalog_cache_bytes, files_,
                                       options.direct);
  const auto check_load = [&](std::string_view name, uint64_t found) {
    if (found == load_id) return;
    throw_damaged(folder / name, fmt::format("it comes from another load, {:016x}", found));
  };
  check_load(kPagesName, pages_->load_id());
  check_load(kCatalogName, catalog_->load_id());
}

bool Generation::is_current() const {
  std::optional<uint64_t> current;
  return !throws_not_found([&] { current = read_current(directory_, files_); }) &&
         current == pages_->load_id();
}

}  // namespace kith::storage
