#include "query/src/roads/distances.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "query/src/roads/dijkstra.h"
#include "query/src/roads/mean_distances.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/model/numbering.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/hierarchy.h"
#include "storage/src/layout/roads/pair_rows.h"
#include "storage/src/layout/roads/pivot_vectors.h"
#include "storage/src/layout/roads/road_map.h"

namespace kith {
namespace {

// These bound the memory of one pass over the roads.
constexpr size_t kMostUsersAtOnce = 16'384;
constexpr size_t kMostTripsAtOnce = 1 << 20;

/// The numbers of `users` in ascending order of user, which is the order of their pages.
std::vector<uint32_t> in_page_order(std::span<const uint32_t> users) {
  std::vector<uint32_t> order(users.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](uint32_t index) { return users[index]; });
  return order;
}

}  // namespace

struct Distances::State {
  using VisitsAt = std::function<std::span<const Visit>(size_t member)>;

  State(Reader& source, Budget& allowance, VisitFilter filter)
      : reader(source), budget(allowance), counted(std::move(filter)) {}

  PivotVector pivot_vector(UserId user) {
    const auto codes = read_pivot_codes(reader, user);
    return PivotVector(std::span(codes).first(layout.pivots));
  }

  bool has_moved(UserId a, UserId b) const {
    return reader.overlay != nullptr &&
           !(reader.overlay->drift(a).is_none() && reader.overlay->drift(b).is_none());
  }

  /// What is stored is about the check-ins that were loaded.
  DistanceBounds widen(UserId a, UserId b, DistanceBounds stored) const {
    if (reader.overlay == nullptr) return stored;
    return reader.overlay->drift(b).widen(reader.overlay->drift(a).widen(stored));
  }

  Verdict judge_moved(const PairQuestion& question, DistanceBounds stored,
                      const DistanceLimit& limit) const {
    const auto [low, high] = widen(question.a, question.b, stored);
    const double units = limit.value() / layout.scale.unit;
    return low > units ? Verdict::Far : high <= units ? Verdict::Near : Verdict::Unknown;
  }

  /// This and only_visit() are valid until the next call.
  std::span<const Visit> visits_of(UserId user) {
    if (!visits) visits.emplace(reader, counted);
    return visits->visits(user);
  }

  /// A place is measured as someone who has been nowhere else.
  std::span<const Visit> only_visit(PlaceId place) {
    lone_visit = {place, 1};
    return {&lone_visit, 1};
  }

  VisitWeights gather(size_t size, const VisitsAt& visits_at) {
    CheckinReader checkins(reader);
    return VisitWeights::gather(
        size,
        [&](size_t member) {
          const std::span<const Visit> own = visits_at(member);
          budget.spend(60 + 40 * own.size());
          if (reader.pages.reads_in_batches()) {
            for (const Visit& visit : own) layout.spots.expect(reader.pages, number(visit.place));
          }
          return own;
        },
        [&](PlaceId place) {
          budget.watch(50);
          return checkins.spot(place);
        });
  }

  std::vector<double> means(const VisitWeights& visitors, std::span<const Trip> trips,
                            double reach) {
    if (reader.uses_road_graph) return mean_distances_by_dijkstra(visitors, trips, reader, budget);
    HierarchyReader hierarchy(reader);
    if (reader.pages.reads_in_batches()) {
      for (const Spot& spot : visitors.spots) {
        hierarchy.expect(spot.a);
        hierarchy.expect(spot.b);
      }
    }
    return mean_distances(visitors, trips, reach, hierarchy, budget);
  }

  Spot snap(Point point) {
    if (const std::optional<Spot> spot = MapReader(reader).snap(point)) return *spot;
    throw Error(ErrorKind::InvalidArgument,
                layout.on_globe
                    ? fmt::format("no road is within {} m of latitude {}, longitude {}: are they "
                                  "swapped, or off the map?",
                                  layout.snap_limit, point.y, point.x)
                    : fmt::format("no road is within {} of x {}, y {}: give a point on the map",
                                  layout.snap_limit, point.x, point.y));
  }

  std::vector<double> from_point(Point point, size_t members, const VisitsAt& visits_at) {
    const Spot spot = snap(point);
    std::vector<double> distances;
    for (size_t first = 0; first < members; first += kMostUsersAtOnce) {
      const size_t size = std::min(members - first, kMostUsersAtOnce);
      VisitWeights visitors =
          gather(size, [&](size_t member) { return visits_at(first + member); });
      const uint32_t source = visitors.add_point(spot);
      std::vector<Trip> trips;
      for (uint32_t member = 0; member < size; ++member) trips.push_back({source, member});
      const std::vector<double> part = means(visitors, trips, kInfinity);
      distances.insert(distances.end(), part.begin(), part.end());
    }
    return distances;
  }

  /// The trips' ends are numbers of `users`.
  std::vector<double> measure(const Numbering& users, std::span<Trip> trips) {
    const std::vector<uint32_t> order = in_page_order(users.keys());
    if (reader.pages.reads_in_batches() && !counted.is_set()) {
      storage::RecordCursor lists(reader.pages, layout.visits);
      for (const uint32_t index : order) lists.expect(users.keys()[index]);
    }
    const VisitWeights visitors = gather(order.size(), [&](size_t member) {
      return visits_of(UserId{users.keys()[order[member]]});
    });
    std::vector<uint32_t> members(order.size());
    for (uint32_t member = 0; member < order.size(); ++member) members[order[member]] = member;
    for (Trip& trip : trips) trip = {members[trip.source], members[trip.target]};
    choose_sources(visitors, trips);
    return means(visitors, trips, layout.reach);
  }

  /// Calls found(pair, distance), in order, for each of `pairs` that is `wanted`.
  template <class Pair, class Wanted, class Found>
  void measure_each(std::span<Pair> pairs, Wanted wanted, Found found) {
    for (auto next = pairs.begin(); next != pairs.end();) {
      auto first = next;
      Numbering users;
      std::vector<Trip> trips;
      for (; next != pairs.end() && users.size() < kMostUsersAtOnce &&
             trips.size() < kMostTripsAtOnce;
           ++next) {
        if (!wanted(*next)) continue;
        trips.push_back({users.number_of(number(next->a)), users.number_of(number(next->b))});
      }
      if (trips.empty()) return;
      for (const double distance : measure(users, trips)) {
        first = std::find_if(first, next, wanted);
        found(*first++, distance);
      }
    }
  }

  Reader& reader;
  Budget& budget;
  VisitFilter counted;
  std::optional<FilteredVisits> visits;
  Visit lone_visit;
  const RoadLayout& layout = reader.manifest.roads;
  /// The `a` of the latest lower_bound().
  UserId latest_user{};
  std::optional<PivotVector> latest_vector;
};

Distances::Distances(Reader& reader, Budget& budget, const VisitFilter& counted)
    : state_(std::make_unique<State>(reader, budget, counted)) {}

Distances::~Distances() = default;

void Distances::settle_from_table(const DistanceLimit& limit, std::span<PairQuestion> questions) {
  if (state_->counted.is_set()) return;
  storage::RecordCursor rows(state_->reader.pages, state_->layout.pair_rows);
  if (state_->reader.pages.reads_in_batches()) {
    std::optional<UserId> previous;
    for (const PairQuestion& question : questions) {
      if (is_open(question) && std::exchange(previous, question.a) != question.a)
        rows.expect(number(question.a));
    }
  }
  const auto end = questions.end();
  for (auto next = questions.begin(); (next = std::find_if(next, end, is_open)) != end;) {
    const UserId user = next->a;
    if (state_->reader.overlay != nullptr && number(user) >= state_->layout.pair_rows.records)
      return;
    const storage::Bytes bytes = rows.read(number(user));
    PairRow row(user, bytes);
    const auto first = next;
    for (; next != end && next->a == user; ++next) {
      if (!is_open(*next)) continue;
      const std::optional<DistanceCode> code = row.find(next->b);
      if (code && state_->has_moved(user, next->b)) {
        const DistanceScale in_units;
        next->verdict =
            state_->judge_moved(*next, {in_units.lower(*code), in_units.upper(*code)}, limit);
      } else if (code) {
        next->verdict = limit.surely_within(*code)   ? Verdict::Near
                        : limit.surely_beyond(*code) ? Verdict::Far
                                                     : Verdict::Unknown;
      }
    }
    state_->budget.spend(40 + bytes.size() / 2 + 5 * static_cast<uint64_t>(next - first));
  }
}

void Distances::settle_from_pivots(const DistanceLimit& limit, std::span<PairQuestion> questions) {
  if (state_->counted.is_set()) return;
  Numbering users;
  for (const PairQuestion& question : questions) {
    if (!is_open(question)) continue;
    users.number_of(number(question.a));
    users.number_of(number(question.b));
  }
  state_->budget.spend(100 * uint64_t{users.size()} + questions.size());
  if (users.size() == 0) return;
  for (const uint32_t user : users.keys())
    state_->layout.pivot_vectors.expect(state_->reader.pages, user);
  std::vector<std::optional<PivotVector>> vectors(users.size());
  for (const uint32_t index : in_page_order(users.keys())) {
    vectors[index] = state_->pivot_vector(UserId{users.keys()[index]});
  }

  const double units = limit.value() / state_->layout.scale.unit;
  for (PairQuestion& question : questions) {
    if (!is_open(question)) continue;
    state_->budget.spend(15);
    const PivotVector& a = *vectors[users.number_of(number(question.a))];
    const PivotVector& b = *vectors[users.number_of(number(question.b))];
    if (state_->has_moved(question.a, question.b)) {
      question.verdict = state_->judge_moved(question, {a.lower_bound(b), a.upper_bound(b)}, limit);
    } else if (a.lower_bound(b) > units) {
      question.verdict = Verdict::Far;
    } else if (a.upper_bound(b) <= units) {
      question.verdict = Verdict::Near;
    }
  }
}

void Distances::settle_from_roads(const DistanceLimit& limit, std::span<PairQuestion> questions) {
  state_->measure_each(questions, is_open, [&](PairQuestion& question, double distance) {
    question.verdict = distance <= limit.value() ? Verdict::Near : Verdict::Far;
  });
}

double Distances::lower_bound(UserId a, UserId b) {
  if (state_->counted.is_set()) return 0;
  if (!state_->latest_vector || state_->latest_user != a) {
    state_->latest_vector = state_->pivot_vector(a);
    state_->latest_user = a;
  }
  const double stored = state_->latest_vector->lower_bound(state_->pivot_vector(b));
  return state_->widen(a, b, {.low = stored}).low * state_->layout.scale.unit;
}

std::vector<double> Distances::exact(std::span<const UserPair> pairs) {
  std::vector<double> distances;
  distances.reserve(pairs.size());
  state_->measure_each(
      pairs, [](const UserPair&) { return true; },
      [&](const UserPair&, double distance) { distances.push_back(distance); });
  return distances;
}

std::vector<double> Distances::to_point(Point point, std::span<const UserId> users) {
  return state_->from_point(point, users.size(),
                            [&](size_t member) { return state_->visits_of(users[member]); });
}

std::vector<double> Distances::to_places(Point point, std::span<const PlaceId> places) {
  return state_->from_point(point, places.size(),
                            [&](size_t member) { return state_->only_visit(places[member]); });
}

std::vector<double> Distances::between(std::span<const PlaceId> places,
                                       std::span<const UserId> users) {
  std::vector<double> distances;
  const size_t at_once = std::max<size_t>(kMostTripsAtOnce / 8 / (users.size() + 1), kLanes);
  while (!places.empty()) {
    const size_t size = std::min(places.size(), at_once);
    const VisitWeights visitors = state_->gather(size + users.size(), [&](size_t member) {
      return member < size ? state_->only_visit(places[member])
                           : state_->visits_of(users[member - size]);
    });
    std::vector<Trip> trips;
    for (uint32_t place = 0; place < size; ++place) {
      for (auto user = static_cast<uint32_t>(size); user < visitors.members.size(); ++user) {
        trips.push_back({place, user});
      }
    }
    choose_sources(visitors, trips);
    const std::vector<double> part = state_->means(visitors, trips, state_->layout.reach);
    distances.insert(distances.end(), part.begin(), part.end());
    places = places.subspan(size);
  }
  return distances;
}

}  // namespace kith
