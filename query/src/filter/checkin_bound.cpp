// The paper's bound on the mean distance of two users: the triangle inequality through a pivot, for
// each pair of their check-ins.
#include <algorithm>
#include <span>
#include <utility>

#include "query/src/filter/filters.h"
#include "query/src/roads/visit_weights.h"
#include "storage/src/layout/visits/visit_filter.h"

namespace kith {
namespace {

/// Bounds the memory for places' codes.
constexpr size_t kUsersBoundedAtOnce = 4096;

struct WeightedCode {
  DistanceCode code = 0;
  double weight = 0;
};

/// One user's check-ins as one pivot sees them. Sorted and summed up, they give the mean gap to
/// another check-in without a pass over them all.
class PivotProfile {
 public:
  PivotProfile(std::vector<WeightedCode> checkins, const DistanceScale& scale) : scale_(scale) {
    std::ranges::sort(checkins, {}, &WeightedCode::code);
    for (const auto [code, weight] : checkins) {
      has_cut_off_ = code == DistanceScale::kNoRoute;
      if (has_cut_off_) break;
      const Sums before = sums_.back();
      codes_.push_back(code);
      sums_.push_back({before.weight + weight, before.lower + weight * scale.lower(code),
                       before.upper + weight * scale.upper(code)});
    }
  }

  /// At most the mean of |d(own check-in, pivot) - d(other check-in, pivot)|.
  double least_gap_to(DistanceCode other) const {
    if (other == DistanceScale::kNoRoute) return codes_.empty() ? 0 : kInfinity;
    if (has_cut_off_) return kInfinity;
    const auto [first, last] = std::ranges::equal_range(codes_, other);
    const Sums& nearer = sums_[static_cast<size_t>(first - codes_.begin())];
    const Sums& not_farther = sums_[static_cast<size_t>(last - codes_.begin())];
    const Sums& all = sums_.back();
    double gap = nearer.weight * scale_.lower(other) - nearer.upper;
    if (last != codes_.end()) {
      gap +=
          all.lower - not_farther.lower - (all.weight - not_farther.weight) * scale_.upper(other);
    }
    return gap;
  }

 private:
  struct Sums {
    double weight = 0;
    double lower = 0;
    double upper = 0;
  };

  DistanceScale scale_;
  bool has_cut_off_ = false;  // a check-in with no route to the pivot
  std::vector<DistanceCode> codes_;
  std::vector<Sums> sums_{Sums{}};  // over the first so many codes
};

/// Some users' check-ins, with the codes of their places.
class CodedVisits {
 public:
  CodedVisits(Reader& reader, FilteredVisits& visits, std::span<const UserId> users)
      : pivots_(reader.manifest.roads.pivots) {
    const storage::FixedTable& table = reader.manifest.place_pivots.value().codes;
    const auto read_codes = [&](PlaceId place) {
      if (number(place) >= table.records) return Spot{};
      storage::ByteReader in(table.read(reader.pages, number(place)));
      for (size_t pivot = 0; pivot < pivots_; ++pivot) codes_.push_back(in.fixed<DistanceCode>());
      return Spot{};
    };
    members_ =
        VisitWeights::gather(
            users.size(), [&](size_t member) { return visits.visits(users[member]); }, read_codes)
            .members;
  }

  size_t places_of(size_t member) const { return members_[member].size(); }
  /// A place that a change added has no codes. Such places are numbered last.
  bool has_codes(size_t member) const {
    return std::ranges::all_of(
        members_[member], [&](const Share& share) { return share.spot * pivots_ < codes_.size(); });
  }
  std::vector<WeightedCode> seen_from(size_t pivot, size_t member) const {
    std::vector<WeightedCode> seen;
    for (const Share& share : members_[member]) {
      seen.push_back({codes_[share.spot * pivots_ + pivot], share.weight});
    }
    return seen;
  }

 private:
  size_t pivots_;
  Lists<Share> members_;
  std::vector<DistanceCode> codes_;  // by spot, then pivot
};

bool is_beyond(std::span<const PivotProfile> own, const CodedVisits& others, size_t member,
               double limit) {
  if (others.places_of(member) == 0) return true;
  if (!others.has_codes(member)) return false;
  for (size_t pivot = 0; pivot < own.size(); ++pivot) {
    double bound = 0;
    for (const auto [code, weight] : others.seen_from(pivot, member)) {
      bound += weight * own[pivot].least_gap_to(code);
    }
    if (bound > limit) return true;
  }
  return false;
}

}  // namespace

void drop_by_checkin_bound(Reader& reader, const Criteria& criteria, Pruning& pruning,
                           Budget& budget, std::vector<UserId>& candidates) {
  if (!reader.manifest.place_pivots || !criteria.max_distance.is_set() || candidates.size() < 2 ||
      !pruning.uses(Rule::UserDistance) || !criteria.experiment.uses(Technique::CheckinBounds)) {
    return;
  }
  const RoadLayout& roads = reader.manifest.roads;
  FilteredVisits visits(reader, criteria.counted);
  const CodedVisits asker(reader, visits, {&criteria.user, 1});
  if (!asker.has_codes(0)) return;
  std::vector<PivotProfile> own;
  for (size_t pivot = 0; pivot < roads.pivots; ++pivot) {
    own.emplace_back(asker.seen_from(pivot, 0), roads.scale);
  }

  const double limit = criteria.max_distance.value() * (1 + 2 * DistanceScale::kError);
  std::vector<UserId> kept;
  for (std::span<const UserId> left = candidates; !left.empty();) {
    const auto some = left.first(std::min(left.size(), kUsersBoundedAtOnce));
    left = left.subspan(some.size());
    const CodedVisits others(reader, visits, some);
    for (size_t member = 0; member < some.size(); ++member) {
      budget.watch(100 + 50 * own.size() * others.places_of(member));
      const auto fails = [&] { return is_beyond(own, others, member, limit); };
      if (some[member] == criteria.user || !pruning.drops(Rule::UserDistance, fails)) {
        kept.push_back(some[member]);
      }
    }
  }
  candidates = std::move(kept);
}

}  // namespace kith
