#include "tests/support/memory_file_system.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace kith::testing {

/// A file or a directory, as it is and as it was last synced.
struct MemoryFileSystem::Node {
  using Entries = std::map<std::string, NodePointer>;

  std::string bytes;
  std::string synced_bytes;
  Entries entries;
  Entries synced_entries;
  bool is_directory = false;
  bool locked = false;
  size_t handles = 0;
  /// The directory that has it under a hidden name.
  std::weak_ptr<Node> hidden_in;

  static NodePointer copy(const NodePointer& node, std::map<NodePointer, NodePointer>& copies) {
    NodePointer& twin = copies[node];
    if (twin) return twin;
    twin = std::make_shared<Node>(*node);
    twin->locked = false;
    twin->handles = 0;
    twin->hidden_in.reset();
    for (auto& [name, child] : twin->entries) child = copy(child, copies);
    for (auto& [name, child] : twin->synced_entries) child = copy(child, copies);
    return twin;
  }

  /// Each name, and each sector of a file, reaches the disk or not on its own.
  NodePointer after_power_cut(const std::function<bool()>& survives) const {
    constexpr size_t kSector = 512;
    auto left = std::make_shared<Node>();
    left->is_directory = is_directory;
    left->bytes = synced_bytes;
    for (size_t at = 0; bytes != synced_bytes && at < bytes.size(); at += kSector) {
      if (!survives()) continue;
      const std::string sector = bytes.substr(at, kSector);
      left->bytes.resize(std::max(left->bytes.size(), at + sector.size()));
      left->bytes.replace(at, sector.size(), sector);
    }
    left->entries = synced_entries;
    std::erase_if(left->entries,
                  [&](const auto& entry) { return !entries.contains(entry.first) && survives(); });
    for (const auto& [name, child] : entries) {
      const auto synced = synced_entries.find(name);
      const bool changed = synced == synced_entries.end() || synced->second != child;
      if (changed && survives()) left->entries[name] = child;
    }
    for (auto& [name, child] : left->entries) child = child->after_power_cut(survives);
    left->synced_bytes = left->bytes;
    left->synced_entries = left->entries;
    return left;
  }

  void add_paths(const Path& own, std::vector<std::string>& paths) const {
    for (const auto& [name, child] : entries) {
      paths.push_back(own / name);
      child->add_paths(own / name, paths);
    }
  }
};

class MemoryFileSystem::Handle final : public storage::File {
 public:
  Handle(MemoryFileSystem& disk, NodePointer node, bool is_lock = false)
      : disk_(disk), node_(std::move(node)), is_lock_(is_lock) {
    ++disk_.open_files_;
    ++node_->handles;
  }
  ~Handle() override {
    const std::scoped_lock held(disk_.mutex_);
    --disk_.open_files_;
    if (is_lock_) node_->locked = false;
    const NodePointer directory = node_->hidden_in.lock();
    if (--node_->handles == 0 && directory) {
      std::erase_if(directory->entries, [&](const auto& entry) { return entry.second == node_; });
    }
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  size_t read_some(uint64_t offset, std::span<std::byte> into) override {
    const auto held = disk_.begin(Operation::Read);
    if (offset >= node_->bytes.size()) return 0;
    return node_->bytes.copy(reinterpret_cast<char*>(into.data()),
                             std::min(into.size(), disk_.most_bytes_at_once), offset);
  }

  size_t write_some(uint64_t offset, std::span<const std::byte> bytes) override {
    const auto held = disk_.begin(Operation::Write);
    if (disk_.free_bytes == 0) throw Error(ErrorKind::Io, "No space left on device");
    const size_t size =
        std::min<size_t>({bytes.size(), disk_.most_bytes_at_once, disk_.free_bytes});
    disk_.free_bytes -= size;
    node_->bytes.resize(std::max<size_t>(node_->bytes.size(), offset + size));
    std::memcpy(&node_->bytes[offset], bytes.data(), size);
    return size;
  }

  uint64_t size() override {
    const auto held = disk_.begin(Operation::Measure);
    return node_->bytes.size();
  }

  void sync() override {
    const auto held = disk_.begin(Operation::Sync);
    node_->synced_bytes = node_->bytes;
  }

 private:
  MemoryFileSystem& disk_;
  NodePointer node_;
  bool is_lock_;
};

MemoryFileSystem::MemoryFileSystem() : root_(std::make_shared<Node>()) {}

std::unique_ptr<MemoryFileSystem> MemoryFileSystem::copy() const {
  const std::scoped_lock held(mutex_);
  auto disk = std::make_unique<MemoryFileSystem>();
  std::map<NodePointer, NodePointer> copies;
  disk->root_ = Node::copy(root_, copies);
  return disk;
}

std::unique_ptr<MemoryFileSystem> MemoryFileSystem::after_power_cut(
    const std::function<bool()>& survives) const {
  const std::scoped_lock held(mutex_);
  auto disk = std::make_unique<MemoryFileSystem>();
  disk->root_ = root_->after_power_cut(survives);
  return disk;
}

std::vector<std::string> MemoryFileSystem::paths() const {
  const std::scoped_lock held(mutex_);
  std::vector<std::string> all;
  root_->add_paths("", all);
  return all;
}

std::string& MemoryFileSystem::contents(const Path& file) { return find(file)->bytes; }

size_t MemoryFileSystem::open_files() const {
  const std::scoped_lock held(mutex_);
  return open_files_;
}

std::unique_ptr<storage::File> MemoryFileSystem::open(const Path& file, bool) {
  const auto held = begin(Operation::Open);
  return std::make_unique<Handle>(*this, find(file));
}

std::unique_ptr<storage::File> MemoryFileSystem::create(const Path& file) {
  const auto held = begin(Operation::Create);
  NodePointer& node = find(file.parent_path())->entries[file.filename()];
  if (!node) node = std::make_shared<Node>();
  node->bytes.clear();
  return std::make_unique<Handle>(*this, node);
}

std::unique_ptr<storage::File> MemoryFileSystem::lock(const Path& path) {
  const auto held = begin(Operation::Lock);
  const NodePointer node = find(path);
  const bool is_seen = kind != Kind::Nfs || !node->is_directory;
  if (is_seen && std::exchange(node->locked, true)) return nullptr;
  return std::make_unique<Handle>(*this, node, is_seen);
}

bool MemoryFileSystem::is_locked(const Path& file) {
  const std::scoped_lock held(mutex_);
  const auto& entries = find(file.parent_path())->entries;
  const auto entry = entries.find(file.filename());
  return entry != entries.end() && entry->second->locked;
}

bool MemoryFileSystem::create_directory(const Path& directory) {
  const auto held = begin(Operation::Create);
  const auto node = std::make_shared<Node>();
  node->is_directory = true;
  return find(directory.parent_path())->entries.emplace(directory.filename(), node).second;
}

std::vector<std::string> MemoryFileSystem::list(const Path& directory) {
  const auto held = begin(Operation::List);
  std::vector<std::string> names;
  for (const auto& [name, child] : find(directory)->entries) names.push_back(name);
  return names;
}

void MemoryFileSystem::sync_directory(const Path& directory) {
  const auto held = begin(Operation::Sync);
  const NodePointer node = find(directory);
  node->synced_entries = node->entries;
}

void MemoryFileSystem::rename(const Path& from, const Path& to) {
  const auto held = begin(Operation::Rename);
  const NodePointer node = find(from);
  const NodePointer directory = find(to.parent_path());
  if (directory->entries.contains(to.filename())) drop_name(to);
  directory->entries[to.filename()] = node;
  find(from.parent_path())->entries.erase(from.filename());
}

void MemoryFileSystem::remove(const Path& path) {
  const auto held = begin(Operation::Remove);
  if (!find(path)->entries.empty()) throw Error(ErrorKind::Io, path.string() + " is not empty");
  drop_name(path);
}

void MemoryFileSystem::drop_name(const Path& path) {
  const NodePointer node = find(path);
  const NodePointer directory = find(path.parent_path());
  if (kind == Kind::Nfs && !node->hidden_in.expired()) {
    throw Error(ErrorKind::Busy, path.string() + " is in use");
  }
  directory->entries.erase(path.filename());
  if (kind == Kind::Local || node->is_directory || node->handles == 0) return;
  const std::string prefix = kind == Kind::Nfs ? ".nfs" : ".fuse_hidden";
  directory->entries[prefix + std::to_string(hidden_files_++)] = node;
  node->hidden_in = directory;
}

std::unique_lock<std::recursive_mutex> MemoryFileSystem::begin(Operation operation) {
  std::unique_lock held(mutex_);
  if (before) before(operation);
  return held;
}

MemoryFileSystem::NodePointer MemoryFileSystem::find(const Path& path) const {
  NodePointer node = root_;
  // The root stands for the working directory.
  for (const Path& name : path.lexically_proximate(std::filesystem::current_path())) {
    if (name == "." || name.empty()) continue;
    const auto child = node->entries.find(name);
    if (child == node->entries.end())
      throw Error(ErrorKind::NotFound, path.string() + " is missing");
    node = child->second;
  }
  return node;
}

}  // namespace kith::testing
