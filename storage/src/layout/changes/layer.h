// A layer: changes that have left the log. Its page file holds two record tables, of social and of
// visit patches, and a fixed table of new places. Changed catalog entries are in a table beside it.
//
// A patch here holds all that has changed for its user since the generation was built, so only the
// newest layer that has the user is read. The file's metadata lists the users, and stays in memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/changes/drift.h"
#include "storage/src/layout/changes/patches.h"
#include "storage/src/tables/fixed_table.h"
#include "storage/src/tables/record_table.h"

namespace kith {

/// An ascending list of users, which finds one's position in constant time.
class UserIndex {
 public:
  UserIndex() = default;
  explicit UserIndex(std::vector<UserId> ascending);

  std::optional<uint32_t> find(UserId user) const {
    const size_t bucket = number(user) >> shift_;
    if (bucket + 1 >= starts_.size()) return std::nullopt;
    const auto end = users_.begin() + starts_[bucket + 1];
    const auto found = std::lower_bound(users_.begin() + starts_[bucket], end, user);
    if (found == end || *found != user) return std::nullopt;
    return static_cast<uint32_t>(found - users_.begin());
  }
  std::span<const UserId> users() const { return users_; }

 private:
  std::vector<UserId> users_;
  unsigned shift_ = 0;
  std::vector<uint32_t> starts_;
};

/// What is known of a social patch without reading it.
struct PatchSummary {
  static constexpr uint32_t kSaturated = 63;

  uint8_t top_truss : 6 = 0;
  bool sets_keywords : 1 = false;
  bool removed : 1 = false;

  static PatchSummary of(const SocialPatch& patch) {
    return {static_cast<uint8_t>(std::min(patch.top_truss, kSaturated)), patch.sets_keywords,
            patch.removed};
  }
  bool reaches(uint32_t truss) const { return top_truss >= std::min(truss, kSaturated); }
};
static_assert(sizeof(PatchSummary) == 1, "it is stored as it stands");

/// Starts the metadata. For each of the two kinds of patch, the users follow as gaps, and then
/// their marks or drifts.
struct LayerTables {
  storage::RecordTable social;
  storage::RecordTable visits;
  storage::FixedTable places;
  uint32_t first_place = 0;
  bool has_catalog = false;

  KITH_FIELDS(social, visits, places, first_place, has_catalog)
};

inline constexpr std::string_view kLayerPrefix = "layer-";
/// The name of a layer's files, without the ending.
std::string layer_name(uint64_t id);
std::filesystem::path layer_pages_path(const std::filesystem::path& folder, uint64_t id);
std::filesystem::path layer_catalog_path(const std::filesystem::path& folder, uint64_t id);

/// Thread-safe. Its pages are read through the generation's pool, which must outlive it.
class Layer {
 public:
  Layer(const std::filesystem::path& folder, uint64_t id, storage::BufferPool& pool, bool direct,
        storage::FileSystem& files);
  ~Layer();
  Layer(const Layer&) = delete;
  Layer& operator=(const Layer&) = delete;

  uint64_t id() const { return file.load_id(); }
  uint64_t bytes() const;

  const storage::PageFile file;
  /// Null if it changes no entry.
  std::unique_ptr<storage::Catalog> catalog;
  /// The tables' page ids are those of the pool, and not those of the file.
  LayerTables tables;
  UserIndex social_users;
  std::vector<PatchSummary> marks;
  UserIndex visitors;
  std::vector<Drift> drifts;

 private:
  storage::BufferPool& pool_;
};

/// Takes all the social patches, then all the visit patches, each by ascending user, and then the
/// places.
class LayerWriter {
 public:
  LayerWriter(const std::filesystem::path& folder, uint64_t id, uint32_t page_size,
              storage::FileSystem& files);

  void write_social(std::span<const UserId> users,
                    const std::function<const SocialPatch&(UserId)>& patch_of);
  void write_visits(std::span<const UserId> users, std::span<const Drift> drifts,
                    const std::function<const VisitPatch&(UserId)>& patch_of);
  void write_places(uint32_t first, uint32_t end, const std::function<NewPlace(PlaceId)>& place);
  /// Syncs the layer's files.
  void finish(const storage::CatalogEdits& catalog);

 private:
  std::filesystem::path catalog_path_;
  uint64_t id_;
  storage::FileSystem& files_;
  storage::PageWriter file_;
  LayerTables tables_;
  storage::ByteWriter lists_;
};

}  // namespace kith
