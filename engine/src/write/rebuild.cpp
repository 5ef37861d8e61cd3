#include "engine/src/write/rebuild.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "engine/src/check/read_network.h"
#include "engine/src/load/distances/known_pairs.h"
#include "engine/src/load/options.h"
#include "engine/src/load/places/places.h"
#include "engine/src/load/rows/learn.h"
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

/// Each new check-in has a place of its own. This makes one place of each point again.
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
        histories_(load.spill),
        keywords_(load.spill) {}

  std::vector<std::string> run(const storage::Staging& staging) {
    read_user_ids();
    read_histories();
    merge_places(network_, reader_.manifest.roads.spots.records);
    read_keywords();
    if (learner_) learn();
    network_.keywords = keywords_.finish(positions_.size(), [](uint64_t) {});

    const KnownPairs known = has_room_for_distances()
                                 ? kept_distances(reader_, positions_, load_.workers)
                                 : KnownPairs{};
    const std::vector<std::string> columns = read_notes(reader_.catalog).attribute_columns;
    const Names names{ids_, keywords_, columns,
                      [&](UserId user) { return attributes_of(user, columns); }};
    store(
        network_, names, histories_,
        [&] { return read_hierarchy(reader_, network_.roads, load_.workers); }, load_, staging,
        known, &reader_.manifest);
    return std::move(warnings_);
  }

 private:
  void read_user_ids() {
    constexpr uint32_t kIdsPerRead = 4096;
    std::vector<UserId> users;
    for (uint32_t position = 0; position < positions_.size(); ++position) {
      users.push_back(positions_.user_at(position));
      if (users.size() < kIdsPerRead && position + 1 < positions_.size()) continue;
      load_.workers.check_stop();
      for (const std::string& id : read_ids(reader_.catalog, std::exchange(users, {}))) {
        ids_.intern(id);
      }
    }
    if (ids_.size() != positions_.size()) storage::throw_malformed("two users have one id");
  }

  void read_histories() {
    const HistoryLayout& layout = reader_.manifest.history;
    histories_.time_zone = layout.time_zone;
    histories_.clock = layout.given_clock();
    if (load_.options.learn_influence) learner_.emplace(load_.spill);
    if (!learner_ && layout.venues == 0 && layout.times.checkins == 0) return;

    Interner texts;
    std::vector<std::array<uint32_t, 3>> venues;
    for (uint32_t venue = 0; venue <= layout.venues; ++venue) {
      const VenueEntry entry = read_venue(reader_.catalog, VenueId{venue});
      venues.push_back(
          {texts.intern(entry.id), texts.intern(entry.name), texts.intern(entry.category)});
    }
    HistoryReader reader(reader_);
    for (uint32_t position = 0; position < positions_.size(); ++position) {
      load_.workers.check_stop();
      for (const TimedVisit& row : reader.history(positions_.user_at(position))) {
        const auto [id, name, category] = venues[number(row.venue)];
        const CheckinInput checkin{.point = network_.places[number(row.place)].point,
                                   .count = row.count,
                                   .time = row.instant(),
                                   .venue = texts[id],
                                   .category = texts[category],
                                   .local_time = row.own_clock(),
                                   .venue_name = texts[name]};
        histories_.add(UserId{position}, checkin);
        if (learner_) learner_->add(UserId{position}, checkin, network_.roads.on_globe);
      }
    }
  }

  /// They are numbered anew from the commonest down, without those that nobody has any more.
  void read_keywords() {
    std::vector<std::string> texts(reader_.manifest.social.keywords);
    for (uint32_t position = 0; position < positions_.size(); ++position) {
      load_.workers.check_stop();
      for (const KeywordId keyword : network_.keywords[position]) {
        std::string& text = texts[number(keyword)];
        if (text.empty()) text = read_keyword_text(reader_.catalog, keyword);
        keywords_.add(UserId{position}, text);
      }
    }
  }

  /// As in a load, the categories become keywords where there are none. Where influence was learnt
  /// before, the keywords may be learnt ones, and the new ones join them.
  void learn() {
    const bool learns_keywords = keywords_.size() == 0 || reader_.manifest.social.learnt_influence;
    learner_->learn(
        network_.social, learns_keywords ? &keywords_ : nullptr, [](uint64_t) {}, load_, warnings_);
  }

  /// Whether the old pair table can be carried over. Throws if there is no room even without it.
  bool has_room_for_distances() const {
    const SocialGraph& social = network_.social;
    LoadSizes sizes{
        .users = social.users(),
        .arcs = social.friends.items.size(),
        .influence_bytes = social.topics.size() * social.coding.width,
        .keywords = network_.keywords.items.size(),
        .places = network_.places.size(),
        .visits = network_.visits.items.size(),
        .road_nodes = network_.roads.nodes.size(),
        .roads = network_.roads.roads.size(),
        .text_bytes = ids_.memory_bytes() + keywords_.memory_bytes() + histories_.memory_bytes()};
    sizes.history_bytes = histories_.row_bytes();
    sizes.one_way = network_.roads.one_way;
    load_.plan.check_building(sizes);
    // Carrying the table over holds at most all its rows, and those that are measured again.
    sizes.text_bytes += 16 * (reader_.manifest.roads.pairs + reader_.manifest.social.users);
    return load_.plan.has_room_for_building(sizes);
  }

  std::vector<std::string> attributes_of(UserId position, const std::vector<std::string>& columns) {
    std::vector<std::string> values =
        read_attributes(reader_.catalog, positions_.user_at(number(position)));
    if (!values.empty()) values.resize(columns.size());
    return values;
  }

  Reader& reader_;
  LoadResources& load_;
  const UserPositions positions_;
  Network network_;
  Interner ids_;
  HistoryCollector histories_;
  KeywordCollector keywords_;
  std::optional<InfluenceLearner> learner_;
  std::vector<std::string> warnings_;
};

}  // namespace

// The options that shape rows, such as `home_radius`, are stored again but not applied again.
LoadOptions options_of(const DatabaseAccess::State& snapshot) {
  LoadOptions options = options_of(snapshot.base->manifest);
  options.page_size = snapshot.generation.pages().page_size();
  options.file_system = &snapshot.files();
  return options;
}

std::vector<std::string> rebuild(DatabaseAccess::State& snapshot, LoadOptions options,
                                 const storage::Staging& staging) {
  LoadResources load(std::move(options), staging.folder());
  load.workers.report("reading", 0);
  return snapshot.read_unlocked([&](Reader& reader) { return Rebuild(reader, load).run(staging); });
}

}  // namespace kith
