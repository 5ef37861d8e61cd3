// The second half of a load: from a Network to the page file and the catalog.
#include <algorithm>
#include <utility>

#include "engine/src/common/describe.h"
#include "engine/src/load/build.h"
#include "engine/src/load/distances/store_roads.h"
#include "engine/src/load/graph/renumber.h"
#include "engine/src/load/graph/truss.h"
#include "engine/src/load/graph/user_order.h"
#include "engine/src/load/index/build_index.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/places/road_order.h"
#include "layout/src/page_kinds.h"
#include "layout/src/social/adjacency.h"
#include "query/src/roads/distances.h"

namespace kith {
namespace {

constexpr size_t kSelfDistanceSample = 101;
/// The cost of a user's distance from themself grows with the square of their places.
constexpr size_t kMostPlacesOfSampledUser = 1000;
constexpr size_t kReadBackCacheBytes = size_t{8} << 20;

/// By one of their places, then by id. Nothing after this depends on the order of the rows, and the
/// stages before the final order find friends close in memory.
std::vector<UserId> order_by_place_and_id(const Lists<Visit>& visits, const Interner& ids) {
  std::vector<std::pair<PlaceId, uint32_t>> keys(visits.size());
  for (uint32_t user = 0; user < keys.size(); ++user) {
    const auto list = visits[user];
    keys[user] = {list.empty() ? PlaceId{UINT32_MAX} : list[list.size() / 2].place, user};
  }
  std::ranges::sort(keys, [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : ids[a.second] < ids[b.second];
  });
  std::vector<UserId> order(keys.size());
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return UserId{key.second}; });
  return order;
}

/// Returns each user's former number, by which their id is known.
std::vector<UserId> put_in_final_order(Network& network, const Interner& ids,
                                       const Workers& workers) {
  workers.report("ordering", 0);
  order_places(network.places, network.visits);
  workers.check_stop();
  const std::vector<UserId> first_order = order_by_place_and_id(network.visits, ids);
  renumber_users(network, first_order, workers);
  workers.report("truss numbers", 0);
  network.social.truss = truss_numbers(network.social.friends, workers);
  workers.report("ordering", 0.3);
  std::vector<UserId> order = order_users(network, workers);
  renumber_users(network, order, workers);
  for (UserId& user : order) user = first_order[number(user)];
  return order;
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

SocialLayout write_social(const Build& build, std::span<const DistanceCode> distances,
                          storage::PageWriter& file) {
  build.workers.report("adjacency pages", 0);
  const Network& network = build.network;
  const Info& counts = build.report.database;
  SocialLayout layout{.users = static_cast<uint32_t>(counts.users),
                      .friendships = counts.friendships,
                      .keywords = static_cast<uint32_t>(counts.keywords),
                      .topics = counts.topics,
                      .learnt_influence = counts.learnt_influence,
                      .influence = network.social.coding};
  layout.heads =
      write_lists(network.social, distances, build.workers, file,
                  [&](auto& record, UserId user, auto& friendships) {
                    encode_head(record, layout, user, network.keywords[number(user)], friendships);
                  });
  layout.tails = write_lists(network.social, distances, build.workers, file,
                             [&](auto& record, UserId user, auto& friendships) {
                               encode_tail(record, layout, user, friendships);
                             });
  return layout;
}

void write_pages(Build& build, storage::PageWriter& file) {
  Manifest manifest;
  StoredRoads roads = store_roads(build.network, build.hierarchy.take(), {build.snap_limit()},
                                  build.options.index, build.workers, file);
  manifest.roads = roads.layout;
  manifest.social = write_social(build, std::exchange(roads.least_distances, {}), file);

  std::vector<CatalogNotes::Stage> trees;
  manifest.index =
      build_index(build.network, {roads.layout.scale, roads.layout.pivots, roads.pivot_codes},
                  build.options.index, build.workers, file, trees);
  build.clock.pause();
  for (const auto& [name, seconds] : trees) build.clock.set(name, seconds);
  build.workers.report("syncing", 0);
  file.finish(manifest.encode().bytes());
}

void write_entries(Build& build, std::span<const UserId> former, storage::CatalogWriter& catalog) {
  build.workers.report("catalog", 0);
  const Rows& rows = build.rows;
  const auto id_of = [&](UserId user) {
    build.workers.check_stop();
    return rows.ids()[number(former[number(user)])];
  };
  write_catalog(
      catalog,
      {.users = static_cast<uint32_t>(former.size()),
       .keywords = static_cast<uint32_t>(rows.keywords.size()),
       .id_of = id_of,
       .text_of = [&](KeywordId keyword) { return rows.keywords.text(keyword); },
       .keywords_of = [&](UserId user) { return build.network.keywords[number(user)]; },
       .attributes_of = [&](UserId user) { return rows.attributes.values_of(id_of(user)); },
       .notes = {rows.attributes.columns(), build.clock.stages()}});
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
                                      const Build& build) {
  if (pairs.empty()) return std::nullopt;
  Budget budget;
  Distances distances(reader, budget);
  std::vector<double> values;
  for (const UserPair& pair : pairs) {
    build.workers.check_stop();
    values.push_back(distances.exact({&pair, 1}).front());
  }
  std::ranges::sort(values);
  return values[values.size() / 2];
}

/// Opens the stores as a query will, so that what cannot be opened is never published.
void read_back(Build& build, const storage::Staging& staging) {
  build.workers.report("reading back", 0);
  const storage::PageFile pages(staging.pages_path(), staging.files());
  const storage::Catalog catalog(staging.catalog_path(), kReadBackCacheBytes, staging.files());
  const Manifest manifest = Manifest::decode(pages.metadata());
  storage::BufferPool pool(pages, {.bytes = kReadBackCacheBytes});
  Reader reader{manifest, storage::PageReader(pool),
                storage::CatalogReader(catalog, pages.page_size())};
  build.report.database = describe(reader, pages, catalog);
  build.report.median_self_distance =
      median_distance(reader, sample_selves(build.network.visits), build);
  judge_roaming(build.options, build.report);
}

}  // namespace

void store(Build& build, const storage::Staging& staging) {
  if (!build.plan.has_room_for_hierarchy(build.sizes)) build.hierarchy.wait();
  const std::vector<UserId> former =
      put_in_final_order(build.network, build.rows.ids(), build.workers);
  {
    storage::PageWriter file(staging.pages_path(), {build.options.page_size, staging.load_id()},
                             staging.files());
    write_pages(build, file);
  }
  {
    storage::CatalogWriter catalog(staging.catalog_path(), staging.load_id(), staging.files());
    write_entries(build, former, catalog);
  }
  read_back(build, staging);
}

}  // namespace kith
