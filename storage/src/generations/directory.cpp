#include "storage/src/generations/directory.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "storage/src/base/bytes.h"

namespace kith::storage {

std::string generation_name(uint64_t load_id) { return fmt::format("gen-{:016x}", load_id); }

std::optional<uint64_t> parse_generation_name(std::string_view name) {
  uint64_t load_id = 0;
  if (name.size() > 4) std::from_chars(name.data() + 4, name.data() + name.size(), load_id, 16);
  return name == generation_name(load_id) ? std::optional(load_id) : std::nullopt;
}

// The old generation goes only after that sync, and CURRENT.new accounts for one that is being
// built.
void settle_current(const std::filesystem::path& directory, FileSystem& files) {
  const std::vector<std::string> names = files.list(directory);
  const auto generations = std::ranges::count_if(
      names, [](const std::string& name) { return parse_generation_name(name).has_value(); });
  if (generations > 1 + std::ranges::count(names, kNextCurrentName))
    files.sync_directory(directory);
}

bool is_removed_but_open(std::string_view name) {
  return name.starts_with(".nfs") || name.starts_with(".fuse_hidden");
}

std::optional<uint64_t> read_current(const std::filesystem::path& directory, FileSystem& files,
                                     std::string_view name) {
  std::array<std::byte, 32> buffer{};
  const size_t size = files.open(directory / name, false)->read(0, buffer);
  const std::string_view line = text_of(std::span(buffer).first(size));
  return line.ends_with('\n') ? parse_generation_name(line.substr(0, size - 1)) : std::nullopt;
}

std::filesystem::path absolute_path(const std::filesystem::path& path) {
  std::error_code failure;
  const std::filesystem::path whole = std::filesystem::absolute(path, failure);
  return failure ? path : whole;
}

}  // namespace kith::storage
