// Mean road distances between users: the questions that filters and refinement ask.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "kith/query.h"
#include "query/src/context/budget.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/visits/visit_filter.h"

namespace kith {

enum class Verdict : uint8_t { Unknown, Near, Far };

/// Whether two users are within a limit of each other. Lists of these ascend by (a, b), and a < b.
struct PairQuestion {
  UserId a{};
  UserId b{};
  Verdict verdict = Verdict::Unknown;
};

inline bool is_open(const PairQuestion& question) { return question.verdict == Verdict::Unknown; }

struct UserPair {
  UserId a{};
  UserId b{};
};

/// Lives for one query. The three settle_ steps go from cheap to expensive, and each looks only at
/// the questions that are still Unknown.
class Distances {
 public:
  /// Only the check-ins that pass `counted` count. If it is set, the table and the pivots settle
  /// nothing, and every lower bound is 0.
  Distances(Reader& reader, Budget& budget, const VisitFilter& counted = {});
  ~Distances();

  void settle_from_table(const DistanceLimit& limit, std::span<PairQuestion> questions);
  void settle_from_pivots(const DistanceLimit& limit, std::span<PairQuestion> questions);
  /// Leaves none Unknown.
  void settle_from_roads(const DistanceLimit& limit, std::span<PairQuestion> questions);

  /// A lower bound from the two users' pivot vectors. Cheap when `a` stays the same.
  double lower_bound(UserId a, UserId b);
  /// In any order; a user may be paired with themself.
  std::vector<double> exact(std::span<const UserPair> pairs);
  /// Each user's mean distance to a point, which moves to the nearest road as a check-in does.
  /// Throws InvalidArgument if no road is within the load's snap limit.
  std::vector<double> to_point(Point point, std::span<const UserId> users);
  /// The same for each of some places.
  std::vector<double> to_places(Point point, std::span<const PlaceId> places);
  /// By place, then user: the user's mean distance to the place.
  std::vector<double> between(std::span<const PlaceId> places, std::span<const UserId> users);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith
