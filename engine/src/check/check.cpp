#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "engine/src/check/read_network.h"
#include "engine/src/check/verify.h"
#include "engine/src/database/database_state.h"

namespace kith {
namespace {

void verify_pivot_places(const Manifest& manifest, const Network& network) {
  if (!manifest.road_pivots) return;
  const std::vector<PlaceId>& places = manifest.road_pivots->places;
  const auto is_known = [&](PlaceId place) { return number(place) < network.places.size(); };
  const size_t wanted = network.visits.items.empty() ? 0 : manifest.roads.pivots;
  require_sound(places.size() == wanted && std::ranges::all_of(places, is_known),
                "its road pivots are not among its places");
}

}  // namespace

void Database::check(const std::stop_token& stop) const {
  const storage::PageFile& pages = state_->generation.pages();
  pages.verify(stop);
  state_->generation.catalog().verify(stop);
  for (const auto& layer : state_->overlay.layers) {
    layer->file.verify(stop);
    if (layer->catalog) layer->catalog->verify(stop);
  }
  const Workers workers(1, stop);
  Budget budget(UINT64_MAX, std::nullopt, stop);
  try {
    info();  // It alone decodes the rules and the sources' offsets.
    State(state_->base).read([&](Reader& reader) {
      verify_catalog(reader, budget, verify_adjacency(reader, budget));
      verify_roads(reader, budget);
      verify_histories(reader, budget);
      constexpr size_t kSampledUsers = 64;
      std::vector<UserId> users(reader.manifest.social.users);
      for (uint32_t user = 0; user < users.size(); ++user) users[user] = UserId{user};
      verify_friend_distances(reader, budget, users, kSampledUsers);
      const Network network = read_network(reader, workers);
      verify_pivot_places(reader.manifest, network);
      verify_visitors(reader, network.places, budget);
      verify_baselines(reader, budget);
      verify_truss_numbers(network.social, workers);
      verify_index(reader, network, workers);
    });
    state_->read([&](Reader& reader) {
      if (reader.overlay != nullptr) verify_changes(reader, budget, workers);
      verify_actions(reader, workers);
    });
  } catch (const Stopped&) {
    workers.check_stop();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Corrupt) throw;
    throw Error(ErrorKind::Corrupt, fmt::format("{} passes its checksums, but {}",
                                                pages.path().parent_path().string(), error.what()));
  }
}

}  // namespace kith
