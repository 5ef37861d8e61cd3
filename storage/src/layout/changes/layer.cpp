#include "storage/src/layout/changes/layer.h"

#include <fmt/format.h>

#include <cstring>
#include <numeric>
#include <utility>

#include "storage/src/base/failures.h"
#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

constexpr size_t kLayerCatalogCache = size_t{1} << 20;

template <class Mark>
void encode_user_list(storage::ByteWriter& out, std::span<const UserId> users,
                      std::span<const Mark> marks) {
  out.varint(users.size());
  uint32_t next = 0;
  for (const UserId user : users) out.varint(number(user) - std::exchange(next, number(user) + 1));
  out.raw(std::as_bytes(marks));
}

template <class Mark>
UserIndex decode_user_list(storage::ByteReader& in, std::vector<Mark>& marks) {
  std::vector<UserId> users(in.count());
  uint64_t next = 0;
  for (UserId& user : users) {
    const uint64_t gap = in.varint();
    if (gap >= UINT32_MAX - next) storage::throw_malformed("a layer lists an unknown user");
    user = static_cast<UserId>(next + gap);
    next += gap + 1;
  }
  const storage::Bytes bytes = in.raw(users.size() * sizeof(Mark));
  marks.resize(users.size());
  if (!bytes.empty()) std::memcpy(marks.data(), bytes.data(), bytes.size());
  return UserIndex(std::move(users));
}

template <class PatchOf>
storage::RecordTable write_patches(storage::PageWriter& file, storage::PageKind kind,
                                   std::span<const UserId> users, PatchOf patch_of) {
  storage::RecordTableWriter table(file, kind);
  storage::ByteWriter record;
  for (const UserId user : users) {
    record.clear();
    patch_of(user).encode(record);
    table.append(record.bytes());
  }
  return table.finish();
}

}  // namespace

UserIndex::UserIndex(std::vector<UserId> ascending) : users_(std::move(ascending)) {
  if (users_.empty()) return;
  while ((number(users_.back()) >> shift_) > users_.size()) ++shift_;
  starts_.resize((number(users_.back()) >> shift_) + 2);
  for (const UserId user : users_) ++starts_[(number(user) >> shift_) + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

std::string layer_name(uint64_t id) { return fmt::format("{}{:016x}", kLayerPrefix, id); }

std::filesystem::path layer_pages_path(const std::filesystem::path& folder, uint64_t id) {
  return folder / (layer_name(id) + ".pages");
}

std::filesystem::path layer_catalog_path(const std::filesystem::path& folder, uint64_t id) {
  return folder / (layer_name(id) + ".sst");
}

Layer::Layer(const std::filesystem::path& folder, uint64_t id, storage::BufferPool& pool,
             bool direct, storage::FileSystem& files)
    : file(layer_pages_path(folder, id), files, direct), pool_(pool) {
  storage::ByteReader in(file.metadata());
  storage::read_fields(in, tables);
  social_users = decode_user_list(in, marks);
  visitors = decode_user_list(in, drifts);
  if (tables.has_catalog) {
    catalog = std::make_unique<storage::Catalog>(layer_catalog_path(folder, id), kLayerCatalogCache,
                                                 files, direct);
  }
  if (!in.done() || file.load_id() != id || (catalog && catalog->load_id() != id)) {
    storage::throw_damaged(file.path(), "it is not the layer that the log names");
  }
  const uint32_t first = number(pool.attach(file));
  for (storage::PageId* page :
       {&tables.social.first_page, &tables.visits.first_page, &tables.places.first_page}) {
    *page = storage::PageId{number(*page) + first};
  }
}

Layer::~Layer() { pool_.detach(file); }

uint64_t Layer::bytes() const {
  return uint64_t{file.page_count()} * file.page_size() + (catalog ? catalog->file_size() : 0);
}

LayerWriter::LayerWriter(const std::filesystem::path& folder, uint64_t id, uint32_t page_size,
                         storage::FileSystem& files)
    : catalog_path_(layer_catalog_path(folder, id)),
      id_(id),
      files_(files),
      file_(layer_pages_path(folder, id), {page_size, id}, files) {}

void LayerWriter::write_social(std::span<const UserId> users,
                               const std::function<const SocialPatch&(UserId)>& patch_of) {
  std::vector<PatchSummary> marks;
  tables_.social =
      write_patches(file_, page_kind::kAdjacency, users, [&](UserId user) -> const SocialPatch& {
        const SocialPatch& patch = patch_of(user);
        marks.push_back(PatchSummary::of(patch));
        return patch;
      });
  encode_user_list<PatchSummary>(lists_, users, marks);
}

void LayerWriter::write_visits(std::span<const UserId> users, std::span<const Drift> drifts,
                               const std::function<const VisitPatch&(UserId)>& patch_of) {
  tables_.visits = write_patches(file_, page_kind::kCheckins, users, std::cref(patch_of));
  encode_user_list(lists_, users, drifts);
}

void LayerWriter::write_places(uint32_t first, uint32_t end,
                               const std::function<NewPlace(PlaceId)>& place) {
  storage::FixedTableWriter table(file_, page_kind::kPlaces, sizeof(NewPlace));
  for (uint32_t id = first; id < end; ++id) {
    const NewPlace record = place(PlaceId{id});
    table.append(std::as_bytes(std::span(&record, 1)));
  }
  tables_.places = table.finish();
  tables_.first_place = first;
}

void LayerWriter::finish(const storage::CatalogEdits& catalog) {
  tables_.has_catalog = !catalog.empty();
  if (tables_.has_catalog) {
    storage::CatalogWriter table(catalog_path_, id_, files_);
    for (const auto& [key, edit] : catalog) table.put(key, edit);
    table.finish();
  }
  storage::ByteWriter metadata;
  storage::write_fields(metadata, tables_);
  metadata.raw(lists_.bytes());
  file_.finish(metadata.bytes());
}

}  // namespace kith
