#include "engine/src/write/rebuild.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "engine/src/check/read_network.h"
#include "engine/src/common/rules.h"
#include "engine/src/common/stored_facts.h"
#include "engine/src/load/distances/known_pairs.h"
#include "engine/src/load/learning.h"
#include "engine/src/load/options.h"
#include "engine/src/load/places/places.h"
#include "engine/src/load/rows/learnt_keywords.h"
#include "engine/src/load/store.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/roads/pair_rows.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

std::vector<KnownPairs::Change> changes_by_position(Reader& reader,
                                                    const UserPositions& positions) {
  std::vector<KnownPairs::Change> changes(positions.size());
  if (reader.overlay == nullptr) return changes;
  // A new friendship has no bound on its distance.
  const auto is_new = [](const FriendEdit& edit) {
    return edit.truss != FriendEdit::kEnded && edit.least_distance == 0;
  };
  SocialPatch scratch;
  for (const UserId user : reader.overlay->changed_users()) {
    if (positions.is_removed(user)) continue;
    const Drift drift = reader.overlay->drift(user);
    const SocialPatch* patch = reader.overlay->social(reader.pages, user, 0, scratch);
    changes[positions.position_of(user)] = {
        .has_moved = !drift.is_none(),
        .needs_pairs =
            drift.share > 0.5 || (patch != nullptr && std::ranges::any_of(patch->edits, is_new))};
  }
  return changes;
}

void visit_stored_pairs(Reader& reader, const UserPositions& positions, const Workers& workers,
                        const KnownPairs::Visit& visit) {
  constexpr UserId kRemoved{UINT32_MAX};
  const storage::RecordTable& table = reader.manifest.roads.pair_rows;
  std::vector<UserId> position_of(reader.manifest.social.users, kRemoved);
  for (uint32_t position = 0; position < positions.size(); ++position) {
    position_of[number(positions.user_at(position))] = UserId{position};
  }
  storage::RecordCursor rows(reader.pages, table);
  for (uint32_t user = 0; user < std::min<size_t>(table.records, position_of.size()); ++user) {
    if (position_of[user] == kRemoved) continue;
    workers.check_stop();
    PairRow row(UserId{user}, rows.read(user));
    while (const std::optional<PairEntry> entry = row.next()) {
      const uint32_t other = number(entry->other);
      if (other <= user || other >= position_of.size())
        storage::throw_malformed("a pair has no user");
      if (position_of[other] != kRemoved)
        visit(position_of[user], position_of[other], entry->distance);
    }
  }
}

/// A snapshot's pair table, by its users' positions. The result refers to all three arguments.
KnownPairs kept_distances(Reader& reader, const UserPositions& positions, const Workers& workers) {
  if (reader.manifest.roads.pairs > INT32_MAX) return {};
  return {reader.manifest.roads.scale, changes_by_position(reader, positions),
          [&](const KnownPairs::Visit& visit) {
            visit_stored_pairs(reader, positions, workers, visit);
          }};
}

/// A point may have a new place beside its old one. This makes one place of each point again.
void merge_places(Network& network, uint32_t first_new) {
  std::map<std::pair<double, double>, uint32_t> place_at;
  const auto key_of = [&](uint32_t place) {
    return std::pair(network.places[place].point.x, network.places[place].point.y);
  };
  for (uint32_t place = first_new; place < network.places.size(); ++place) {
    place_at.emplace(key_of(place), place);
  }
  for (uint32_t place = 0; place < first_new && !place_at.empty(); ++place) {
    if (const auto same = place_at.find(key_of(place)); same != place_at.end())
      same->second = place;
  }
  Lists<Visit> merged;
  merged.items.reserve(network.visits.items.size());
  std::vector<Visit> own;
  for (size_t user = 0; user < network.visits.size(); ++user) {
    own.assign(network.visits[user].begin(), network.visits[user].end());
    for (Visit& visit : own) {
      if (number(visit.place) < first_new) continue;
      visit.place = PlaceId{place_at.at(key_of(number(visit.place)))};
    }
    std::ranges::sort(own, {}, &Visit::place);
    for (const Visit& visit : own) {
      if (&visit != own.data() && merged.items.back().place == visit.place) {
        merged.items.back().count += visit.count;
      } else {
        merged.items.push_back(visit);
      }
    }
    merged.close_list();
  }
  network.visits = std::move(merged);
  drop_unvisited_places(network);
}

/// The Network's users are the snapshot's by position.
class Rebuild {
 public:
  Rebuild(Reader& reader, LoadResources& load)
      : reader_(reader),
        load_(load),
        positions_(reader),
        network_(read_network(reader, load.workers)),
        ids_(read_all_ids(reader, positions_, load.workers)),
        histories_(load, venues_),
        keywords_(load.spill),
        keyword_learner_(load.spill) {}

  std::vector<std::string> run(const storage::Staging& staging) {
    read_keywords();
    read_checkins();
    merge_places(network_, reader_.manifest.roads.spots.records);
    read_actions();
    if (learns()) learn();
    if (learns_keywords()) keyword_learner_.finish(venues_, actions_, load_, keywords_);
    network_.keywords = keywords_.finish(positions_.size(), learns_keywords(), [](uint64_t) {});

    const KnownPairs known = has_room_for_distances()
                                 ? kept_distances(reader_, positions_, load_.workers)
                                 : KnownPairs{};
    const StoredMetadata metadata(reader_);
    const Names names{
        ids_,
        keywords_,
        metadata.columns(),
        [&](UserId user) { return metadata.values_of(positions_.user_at(number(user))); },
        read_offsets(reader_.catalog),
        actions_,
        learnt_};
    store(
        network_, names, histories_,
        [&] { return read_hierarchy(reader_, network_.roads, load_.workers); }, load_, staging,
        known, &reader_.manifest);
    return std::move(warnings_);
  }

 private:
  bool learns() const { return load_.rules.learn_influence == true; }
  bool learns_keywords() const { return load_.rules.learnt_keywords == true; }

  /// They are numbered anew from the commonest down, without those that nobody has any more.
  void read_keywords() {
    StoredKeywords stored(reader_);
    for (uint32_t position = 0; position < positions_.size(); ++position) {
      load_.workers.check_stop();
      stored.for_each(positions_.user_at(position), [&](std::string_view text, bool is_learnt) {
        if (!is_learnt) keywords_.add(UserId{position}, text);
      });
    }
    // As in a load, learning makes keywords of the categories where there are none.
    if (load_.options.learn_influence && keywords_.size() == 0) load_.rules.learnt_keywords = true;
  }

  void read_checkins() {
    const HistoryLayout& layout = reader_.manifest.history;
    histories_.has_unix_times = layout.times.has_unix_times;
    histories_.has_erasures = reader_.overlay != nullptr && reader_.overlay->totals.has_erasures;
    if (!learns() && layout.venues == 0 && layout.times.checkins == 0 && layout.uncounted == 0)
      return;

    const StoredVenues stored(reader_, load_.workers);
    add_stored_venues(stored, venues_);
    std::vector<VenueId> labels;
    for (uint64_t venue = 0; venue <= layout.venues; ++venue) {
      const VenueEntry entry = stored[static_cast<VenueId>(venue)];
      labels.push_back(VenueId{venues_.label_of(entry.id, entry.name, entry.category)});
    }
    const auto add = [&](UserId user, PointVisit row) {
      if (learns()) {
        actions_.add_checkin(user, checkin_of(row, stored[row.venue]), network_.roads.on_globe);
      }
      row.venue = labels[number(row.venue)];
      histories_.add(user, row);
      if (learns_keywords()) keyword_learner_.add(user, number(row.venue), row.count);
    };
    HistoryReader histories(reader_);
    for (uint32_t position = 0; position < positions_.size(); ++position) {
      load_.workers.check_stop();
      const UserId user = positions_.user_at(position);
      for (const TimedVisit& row : histories.history(user)) {
        add(UserId{position}, {row, network_.places[number(row.place)].point});
      }
      for (const PointVisit& row : histories.uncounted(user)) {
        add(UserId{position}, row);
        histories_.add_uncounted(UserId{position}, {row.point, row.count});
      }
    }
  }

  /// An item that is known only from actions goes with the last of them.
  void read_actions() {
    if (read_action_counts(reader_.catalog).items > 0) {
      for_each_item(reader_.catalog, [&](std::string_view id, const ItemEntry& item) {
        if (item.is_listed) actions_.add_item(id, item.description());
      });
      for (uint32_t position = 0; position < positions_.size(); ++position) {
        load_.workers.check_stop();
        for_each_action(
            reader_.catalog, positions_.user_at(position),
            [&](const ActionEntry& action) { actions_.add_action(UserId{position}, action); });
      }
    }
    ExcludedCategories none;
    actions_.finish(positions_.size(), venues_, none);
  }

  void learn() {
    learnt_ = learn_anew(network_.social, ids_, actions_, load_, [&](uint64_t bytes) {
      LoadSizes now = sizes();
      now.learning_bytes = bytes;
      LoadSizes at_most = now;
      foresee_learning(at_most, load_.rules, load_.workers.threads());
      load_.plan.check_rows(now, at_most, true);
      return load_.plan.spare_bytes(now);
    });
    if (load_.options.learn_influence) judge_evidence(learnt_.model.tally, warnings_);
  }

  LoadSizes sizes() const {
    const SocialGraph& social = network_.social;
    LoadSizes sizes{.users = social.users(),
                    .arcs = social.friends.items.size(),
                    .influence_bytes = social.topics.size() * social.coding.width,
                    .keywords = network_.keywords.items.size(),
                    .places = network_.places.size(),
                    .visits = network_.visits.items.size(),
                    .road_nodes = network_.roads.nodes.size(),
                    .roads = network_.roads.roads.size(),
                    .text_bytes = ids_.memory_bytes() + keywords_.memory_bytes() +
                                  histories_.memory_bytes() + actions_.memory_bytes()};
    sizes.history_bytes = histories_.row_bytes();
    sizes.one_way = network_.roads.one_way;
    sizes.complete = true;
    actions_.measure(sizes);
    return sizes;
  }

  /// Whether the old pair table can be carried over. Throws if there is no room even without it.
  bool has_room_for_distances() const {
    LoadSizes sizes = this->sizes();
    load_.plan.check_building(sizes);
    // Carrying the table over holds at most all its rows, and those that are measured again.
    sizes.text_bytes += 16 * (reader_.manifest.roads.pairs + reader_.manifest.social.users);
    return load_.plan.has_room_for_building(sizes);
  }

  Reader& reader_;
  LoadResources& load_;
  const UserPositions positions_;
  Network network_;
  Interner ids_;
  VenueTable venues_;
  HistoryCollector histories_;
  KeywordCollector keywords_;
  KeywordLearner keyword_learner_;
  ActionCollector actions_;
  learn::Learnt learnt_;
  std::vector<std::string> warnings_;
};

}  // namespace

void add_stored_venues(const StoredVenues& stored, VenueTable& venues) {
  stored.for_each([&](VenueId venue, bool is_listed) {
    const VenueEntry entry = stored[venue];
    venues.add(entry.id, {entry.point, entry.name, entry.category, is_listed});
  });
}

LoadOptions options_of(const DatabaseAccess::State& snapshot) {
  LoadOptions options{.index = index_options_of(snapshot.manifest.settings)};
  options.page_size = snapshot.generation.pages().page_size();
  options.file_system = &snapshot.files();
  return options;
}

std::vector<std::string> rebuild(DatabaseAccess::State& snapshot, LoadOptions options,
                                 const storage::Staging& staging) {
  LoadResources load(std::move(options), staging.folder());
  load.rules = rules_of(snapshot.manifest);
  if (load.options.learn_influence) load.rules.learn_influence = true;
  load.workers.report("reading", 0);
  return snapshot.read_unlocked([&](Reader& reader) { return Rebuild(reader, load).run(staging); });
}

}  // namespace kith
