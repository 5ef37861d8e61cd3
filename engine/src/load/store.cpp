#include "engine/src/load/store.h"

#include <algorithm>
#include <utility>

#include "engine/src/common/describe.h"
#include "engine/src/common/pivot_search.h"
#include "engine/src/common/rules.h"
#include "engine/src/load/distances/store_roads.h"
#include "engine/src/load/graph/graph.h"
#include "engine/src/load/index/build_index.h"
#include "engine/src/load/options.h"
#include "engine/src/load/places/places.h"
#include "query/src/roads/distances.h"
#include "storage/src/layout/page_kinds.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

constexpr size_t kSelfDistanceSample = 101;
/// The cost of a user's distance from themself grows with the square of their places.
constexpr size_t kMostPlacesOfSampledUser = 1000;
constexpr size_t kReadBackCacheBytes = size_t{8} << 20;
/// A misplaced member costs a query a few more pages, and finding a new order a tenth of a load.
constexpr size_t kUsersPerMisplacedUser = 32;

/// By one of their places, then by id. Nothing after this depends on the order of the rows, and the
/// stages before the final order find friends close in memory.
std::vector<UserId> order_by_place_and_id(const Lists<Visit>& visits, const Names& names) {
  std::vector<std::pair<PlaceId, uint32_t>> keys(visits.size());
  for (uint32_t user = 0; user < keys.size(); ++user) {
    const auto list = visits[user];
    keys[user] = {list.empty() ? PlaceId{UINT32_MAX} : list[list.size() / 2].place, user};
  }
  std::ranges::sort(keys, [&](const auto& a, const auto& b) {
    if (a.first != b.first) return a.first < b.first;
    return names.ids[a.second] < names.ids[b.second];
  });
  std::vector<UserId> order(keys.size());
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return UserId{key.second}; });
  return order;
}

struct FinalOrder {
  /// Each user's former number, by which their id is known.
  std::vector<UserId> former;
  OrderAge age;
};

/// The age that the earlier order would have, if it is still good enough.
std::optional<OrderAge> age_if_kept(const Manifest* earlier, const KnownPairs& known,
                                    const IndexOptions& options) {
  if (earlier == nullptr || !known.for_each || earlier->settings.shuffled_users ||
      options.user_order == UserOrder::Shuffled) {
    return std::nullopt;
  }
  OrderAge age = earlier->order;
  age.misplaced_users += std::ranges::count(known.changes, true, &KnownPairs::Change::needs_pairs);
  if (age.misplaced_users > known.changes.size() / kUsersPerMisplacedUser) return std::nullopt;
  return age;
}

FinalOrder put_in_final_order(Network& network, const Names& names, const LoadResources& load,
                              const KnownPairs& known, const Manifest* earlier) {
  const IndexOptions& options = load.options.index;
  const Workers& workers = load.workers;
  workers.report("ordering", 0);
  order_places(network.places, network.visits);
  workers.check_stop();
  if (const std::optional<OrderAge> age = age_if_kept(earlier, known, options)) {
    std::vector<UserId> same(network.social.users());
    for (uint32_t user = 0; user < same.size(); ++user) same[user] = UserId{user};
    return {std::move(same), *age};
  }
  const std::vector<UserId> first_order = order_by_place_and_id(network.visits, names);
  renumber_users(network, first_order, workers);
  if (earlier == nullptr) {
    workers.report("truss numbers", 0);
    network.social.truss = truss_numbers(network.social.friends, workers);
  }
  workers.report("ordering", 0.3);
  std::vector<UserId> order = options.user_order == UserOrder::Shuffled
                                  ? shuffled<UserId>(first_order.size(), options.seed)
                                  : order_users(network, workers);
  renumber_users(network, order, workers);
  for (UserId& user : order) user = first_order[number(user)];
  return {std::move(order)};
}

/// Writes a table with encode(record, user, friendships) as each user's record.
template <class Encode>
storage::RecordTable write_lists(const SocialGraph& social, std::span<const DistanceCode> distances,
                                 const Workers& workers, storage::PageWriter& file, Encode encode) {
  storage::RecordTableWriter table(file, page_kind::kAdjacency);
  storage::ByteWriter record;
  std::vector<Friendship> friendships;
  for (uint32_t user = 0; user < social.users(); ++user) {
    workers.check_stop();
    friendships.clear();
    for (size_t arc = social.friends.starts[user]; arc < social.friends.starts[user + 1]; ++arc) {
      friendships.push_back(
          {social.friends.items[arc], social.truss[arc], distances[arc], social.influence_of(arc)});
    }
    record.clear();
    encode(record, UserId{user}, friendships);
    table.append(record.bytes());
  }
  return table.finish();
}

SocialLayout write_social(const Network& network, const Names& names,
                          std::span<const DistanceCode> distances, const LoadResources& load,
                          storage::PageWriter& file) {
  load.workers.report("adjacency pages", 0);
  SocialLayout layout{.users = static_cast<uint32_t>(network.social.users()),
                      .friendships = network.social.friends.items.size() / 2,
                      .keywords = static_cast<uint32_t>(names.keywords.size()),
                      .topics = network.social.topics,
                      .learnt_influence = load.rules.learnt_influence == true,
                      .influence = network.social.coding};
  layout.heads =
      write_lists(network.social, distances, load.workers, file,
                  [&](auto& record, UserId user, auto& friendships) {
                    encode_head(record, layout, user, network.keywords[number(user)], friendships);
                  });
  layout.tails = write_lists(network.social, distances, load.workers, file,
                             [&](auto& record, UserId user, auto& friendships) {
                               encode_tail(record, layout, user, friendships);
                             });
  return layout;
}

KnownPairs in_final_order(const KnownPairs& known, std::span<const UserId> former) {
  if (!known.for_each || std::ranges::is_sorted(former)) return known;
  KnownPairs ordered{known.scale};
  std::vector<UserId> final_of(former.size());
  for (uint32_t user = 0; user < former.size(); ++user) {
    final_of[number(former[user])] = UserId{user};
    ordered.changes.push_back(known.changes[number(former[user])]);
  }
  ordered.for_each = [&known, final_of = std::move(final_of)](const KnownPairs::Visit& visit) {
    known.for_each([&](UserId a, UserId b, DistanceCode distance) {
      visit(final_of[number(a)], final_of[number(b)], distance);
    });
  };
  return ordered;
}

void write_pages(const Network& network, const Names& names, HistoryCollector& histories,
                 const FinalOrder& order, const std::function<RoadHierarchy()>& take_hierarchy,
                 LoadResources& load, const storage::Staging& staging, const KnownPairs& known) {
  const LoadOptions& options = load.options;
  storage::PageWriter file(staging.pages_path(), {options.page_size, staging.load_id()},
                           staging.files());
  Manifest manifest{.settings = settings_of(options.index, load.rules), .order = order.age};
  manifest.model = names.learnt.model;
  manifest.history = histories.write(network, order.former, load.workers, file);
  const RoadOptions road_options{.snap_limit = snap_limit_of(load.rules, network.roads.on_globe),
                                 .known = in_final_order(known, order.former)};
  StoredRoads roads =
      store_roads(network, take_hierarchy(), road_options, options.index, load.workers, file);
  manifest.roads = roads.layout;
  manifest.road_pivots = RoadPivotPlaces{roads.pivot_places};
  manifest.road_graph = roads.graph;
  manifest.place_pivots = roads.place_pivots;
  manifest.social =
      write_social(network, names, std::exchange(roads.least_distances, {}), load, file);

  manifest.index =
      build_index(network, {roads.layout.scale, roads.layout.pivots, roads.pivot_codes},
                  options.index, load.workers, file);
  load.workers.report("syncing", 0);
  file.finish(manifest.encode().bytes());
}

void write_entries(const Network& network, const Names& names, const VenueContents& venues,
                   std::span<const UserId> former, const LoadResources& load,
                   const storage::Staging& staging) {
  load.workers.report("catalog", 0);
  storage::CatalogWriter catalog(staging.catalog_path(), staging.load_id(), staging.files());
  const auto former_of = [&](UserId user) {
    load.workers.check_stop();
    return former[number(user)];
  };
  const auto given_keywords_of = [&](UserId user) { return names.keywords.given(former_of(user)); };
  ActionWriter actions(catalog);
  names.actions.write(actions, former, load.workers);
  const learn::Vocabulary& vocabulary = names.learnt.vocabulary;
  for (uint32_t word = 0; word < vocabulary.words.size(); ++word) {
    actions.put_word(vocabulary.words[word], vocabulary.entry(word));
  }
  write_catalog(
      catalog, {.users = static_cast<uint32_t>(former.size()),
                .keywords = static_cast<uint32_t>(names.keywords.size()),
                .id_of = [&](UserId user) { return names.ids[number(former_of(user))]; },
                .text_of = [&](KeywordId keyword) { return names.keywords.text(keyword); },
                .keywords_of = [&](UserId user) { return network.keywords[number(user)]; },
                .attributes_of = [&](UserId user) { return names.attributes_of(former_of(user)); },
                .notes = {names.attribute_columns, load.clock.stages()},
                .venues = venues,
                .given_keywords_of =
                    load.rules.learnt_keywords == true ? std::function(given_keywords_of) : nullptr,
                .offsets = names.offsets});
  catalog.finish();
}

/// Evenly spaced users with check-ins, each paired with themself.
std::vector<UserPair> sample_selves(const Lists<Visit>& visits) {
  std::vector<UserId> users;
  for (uint32_t user = 0; user < visits.size(); ++user) {
    const size_t places = visits[user].size();
    if (places > 0 && places <= kMostPlacesOfSampledUser) users.push_back(UserId{user});
  }
  std::vector<UserPair> selves(std::min(users.size(), kSelfDistanceSample));
  for (size_t i = 0; i < selves.size(); ++i) {
    selves[i].a = selves[i].b = users[i * users.size() / selves.size()];
  }
  return selves;
}

std::optional<double> median_distance(Reader& reader, std::span<const UserPair> pairs,
                                      const Workers& workers) {
  if (pairs.empty()) return std::nullopt;
  Budget budget;
  Distances distances(reader, budget);
  std::vector<double> values;
  for (const UserPair& pair : pairs) {
    workers.check_stop();
    values.push_back(distances.exact({&pair, 1}).front());
  }
  std::ranges::sort(values);
  return values[values.size() / 2];
}

/// Opens the stores as a query will, so that what cannot be opened is never published.
Stored read_back(const Network& network, const Workers& workers, const storage::Staging& staging) {
  workers.report("reading back", 0);
  const storage::PageFile pages(staging.pages_path(), staging.files());
  const storage::Catalog catalog(staging.catalog_path(), kReadBackCacheBytes, staging.files());
  const Manifest manifest = Manifest::decode(pages.metadata(), catalog.format_version());
  storage::BufferPool pool(pages, {.bytes = kReadBackCacheBytes});
  Reader reader{manifest, storage::PageReader(pool),
                storage::CatalogReader(catalog, pages.page_size())};
  return {describe(reader, pages, catalog),
          median_distance(reader, sample_selves(network.visits), workers)};
}

}  // namespace

Stored store(Network& network, const Names& names, HistoryCollector& histories,
             const std::function<RoadHierarchy()>& take_hierarchy, LoadResources& load,
             const storage::Staging& staging, const KnownPairs& known, const Manifest* earlier) {
  const FinalOrder order = put_in_final_order(network, names, load, known, earlier);
  write_pages(network, names, histories, order, take_hierarchy, load, staging, known);
  write_entries(network, names, histories.venues(), order.former, load, staging);
  return read_back(network, load.workers, staging);
}

}  // namespace kith
