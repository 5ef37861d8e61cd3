#include "engine/src/write/editor.h"

#include <algorithm>
#include <utility>

namespace kith {
namespace {

/// A query adds up a user's rows in the log, but finds their sums ready in a layer.
constexpr size_t kMostRecentRowsOfAUser = 2048;

bool belongs_in_a_layer(const Delta& unlogged, const Delta& recent, uint64_t log_bytes) {
  return unlogged.least_bytes() > log_bytes ||
         std::ranges::any_of(unlogged.visits, [&](const auto& entry) {
           return recent.visits.at(entry.first)->added.size() > kMostRecentRowsOfAUser;
         });
}

}  // namespace

Editor::Editor(std::shared_ptr<DatabaseAccess::State> state, uint64_t log_bytes)
    : state_(std::move(state)),
      log_bytes_(log_bytes),
      patcher_(state_->overlay, state_->manifest),
      friendships_(patcher_) {}

void Editor::take_over_log() {
  if (totals().sequence > 0) replace_log(false);
}

bool Editor::needs_upgrade() const {
  return state_->generation.catalog().format_version() < storage::kDatabaseVersion;
}

std::optional<Transaction> Editor::validate(const Transaction& transaction) {
  return state_->read([&](Reader& reader) -> std::optional<Transaction> {
    if (is_skipped(transaction, reader)) return std::nullopt;
    return validated(transaction, reader, totals().sequence);
  });
}

std::vector<std::string> Editor::apply(const Transaction& transaction) {
  if (needs_upgrade()) {
    throw Error(ErrorKind::UnsupportedVersion,
                "a database of an earlier format must be compacted first");
  }
  is_synced_ = false;
  unsynced_changes_ += transaction.size();
  patcher_.count([&](Totals& totals) {
    ++totals.sequence;
    totals.changes += transaction.size();
  });
  return state_->read(
      [&](Reader& reader) { return apply_changes(transaction, reader, patcher_, friendships_); });
}

void Editor::continue_from(const Totals& totals) {
  patcher_.count([&](Totals& own) {
    own.sequence = totals.sequence;
    own.compactions = totals.compactions + 1;
    own.has_erasures = totals.has_erasures;
  });
  // A database with no commits has no log.
  is_synced_ = totals.sequence == 0;
}

void Editor::sync() {
  if (is_synced_) return;
  if (belongs_in_a_layer(patcher_.unlogged, state_->overlay.recent, log_bytes_)) {
    replace_log(true);
  } else if (const storage::ByteWriter record = encode_record({}, totals(), patcher_.unlogged);
             log_ && log_->has_room_for(record.size())) {
    log_->append(record.bytes());
  } else {
    replace_log(false);
  }
  patcher_.unlogged = {};
  is_synced_ = true;
  unsynced_changes_ = 0;
}

void Editor::flush() {
  sync();
  if (!state_->overlay.recent.empty()) replace_log(true);
}

void Editor::flush_if_long() {
  if (log_ && log_->end().offset > log_bytes_ / 16) flush();
}

std::shared_ptr<DatabaseAccess::State> Editor::snapshot() {
  flush();
  return std::make_shared<DatabaseAccess::State>(state_->base, state_->overlay, state_->log);
}

void Editor::replace_log(bool must_flush) {
  DatabaseAccess::State& state = *state_;
  Overlay& overlay = state.overlay;
  const auto whole = [&] { return encode_record(overlay.layer_ids(), totals(), overlay.recent); };
  storage::ByteWriter record;
  if (!must_flush) record = whole();
  if (must_flush || record.size() > log_bytes_ / 4) {
    const Flushed flushed = write_layer(state, log_bytes_);
    auto& layers = overlay.layers;
    layers.erase(layers.begin(), layers.begin() + static_cast<ptrdiff_t>(flushed.merged));
    layers.insert(layers.begin(), state.open_layer(flushed.layer));
    overlay.recent = {};
    state.adopt_overlay();
    record = whole();
  }
  log_.emplace(state.generation.folder(), state.generation.pages().load_id(), record.bytes(),
               log_bytes_, state.files());
  remove_unused_layers();
}

/// Removes the layers that were merged, and any that a killed writer left behind.
void Editor::remove_unused_layers() {
  const std::filesystem::path folder = state_->generation.folder();
  const std::vector<uint64_t> used = state_->overlay.layer_ids();
  for (const std::string& name : state_->files().list(folder)) {
    const auto is_its = [&](uint64_t layer) { return name.starts_with(layer_name(layer)); };
    if (name.starts_with(kLayerPrefix) && std::ranges::none_of(used, is_its)) {
      state_->files().remove(folder / name);
    }
  }
}

}  // namespace kith
