// Measuring every venue against every member takes too long for a large community. But a venue's
// distance from any one member is a lower bound on that from the farthest. So the venues with the
// lowest bounds are measured in full, the member who was farthest from the best of them tightens
// the bounds of all the rest, and so on until no bound is low enough to matter.
#include "query/src/visits/meeting_places.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include "query/src/context/visit_criteria.h"
#include "query/src/roads/distances.h"
#include "query/src/visits/public_venues.h"
#include "storage/src/layout/catalog/venue_entries.h"

namespace kith {
namespace {

constexpr size_t kVenuesPerRound = 32;

class MeetingSearch {
 public:
  MeetingSearch(Reader& reader, const VisitFilter& counted, std::span<const UserId> members,
                uint64_t wanted, std::span<const CategoryPattern> categories, Budget& budget)
      : reader_(reader),
        counted_(counted),
        members_(members.begin(), members.end()),
        wanted_(wanted),
        categories_(categories),
        budget_(budget),
        distances_(reader, budget, counted) {
    std::ranges::sort(members_);
  }

  void run() {
    if (wanted_ == 0) return;
    list_venues();
    std::erase_if(open_, [&](const Candidate& one) { return !is_wanted(one.venue); });
    keep_public_venues();
    while (!open_.empty()) {
      const UserId farthest = measure_most_promising();
      if (!open_.empty() && bounding_.insert(farthest).second) raise_bounds(farthest);
      const double to_beat = best_.size() < wanted_ ? kInfinity : best_.back().farthest;
      std::erase_if(open_, [&](const Candidate& one) { return one.farthest >= to_beat; });
    }
  }

  std::vector<MeetingPlace> take_best() { return std::move(best_); }

 private:
  /// Its `farthest` is a lower bound until it is measured.
  struct Candidate : MeetingPlace {
    PlaceId place{};
    std::optional<UserId> last_visitor;
  };

  Candidate candidate_at(const TimedVisit& visit) {
    budget_.watch(3000);
    const Point point = CheckinReader(reader_).point(visit.place);
    const VenueEntry entry = read_venue(reader_.catalog, visit.venue);
    const Venue venue{std::string(entry.id), std::string(entry.name), std::string(entry.category)};
    return {{venue, point}, visit.place};
  }

  /// Check-ins that a writer has added may have places of their own, even at a known venue. So
  /// venues are told apart by their points and ids.
  void list_venues() {
    FilteredVisits visits(reader_, counted_);
    std::map<std::pair<PlaceId, VenueId>, size_t> by_numbers;
    std::map<std::tuple<double, double, std::string>, size_t> by_text;
    for (const UserId member : members_) {
      for (const TimedVisit& visit : visits.history(member)) {
        budget_.watch(200);
        const auto [known, is_new] = by_numbers.try_emplace({visit.place, visit.venue});
        if (is_new) {
          Candidate found = candidate_at(visit);
          const std::tuple text(found.point.x, found.point.y, found.venue.id);
          known->second = by_text.try_emplace(text, open_.size()).first->second;
          if (known->second == open_.size()) open_.push_back(std::move(found));
        }
        Candidate& candidate = open_[known->second];
        if (std::exchange(candidate.last_visitor, member) != member) ++candidate.visitors;
      }
    }
  }

  bool is_wanted(const Venue& venue) const {
    const auto matches = [&](const CategoryPattern& one) { return one.matches(venue.category); };
    return categories_.empty() || std::ranges::any_of(categories_, matches);
  }

  void keep_public_venues() {
    const auto key_of = [](const Candidate& one) { return visitors_key(one.venue.id, one.point); };
    std::vector<std::string> keys(open_.size());
    std::ranges::transform(open_, keys.begin(), key_of);
    std::ranges::sort(keys);  // so that each block of the catalog is unpacked once
    const std::set<std::string> offered = public_venues(reader_, keys, budget_);
    std::erase_if(open_, [&](const Candidate& one) { return !offered.contains(key_of(one)); });
  }

  static std::vector<PlaceId> places_of(std::span<const Candidate> candidates) {
    std::vector<PlaceId> places(candidates.size());
    std::ranges::transform(candidates, places.begin(), &Candidate::place);
    return places;
  }

  /// Returns the member who is farthest from the best of those that it measured.
  UserId measure_most_promising() {
    const auto count = std::min(std::ssize(open_), std::ptrdiff_t{kVenuesPerRound});
    budget_.spend(20 * open_.size());
    std::ranges::partial_sort(open_, open_.begin() + count, {}, [](const Candidate& one) {
      return std::tuple(one.farthest, ~one.visitors, one.place, std::string_view(one.venue.id));
    });
    std::vector<Candidate> round(open_.begin(), open_.begin() + count);
    open_.erase(open_.begin(), open_.begin() + count);
    const std::vector<double> distances = distances_.between(places_of(round), members_);
    std::pair<double, UserId> least(kInfinity, UserId{UINT32_MAX});
    for (size_t i = 0; i < round.size(); ++i) {
      const auto row = std::span(distances).subspan(i * members_.size(), members_.size());
      const auto worst = std::ranges::max_element(row);
      least = std::min(least, {*worst, members_[static_cast<size_t>(worst - row.begin())]});
      round[i].farthest = *worst;
      offer(round[i]);
    }
    return least.second;
  }

  void raise_bounds(UserId member) {
    const std::vector<double> distances = distances_.between(places_of(open_), {&member, 1});
    for (size_t i = 0; i < open_.size(); ++i) {
      open_[i].farthest = std::max(open_[i].farthest, distances[i]);
    }
  }

  /// A venue whose check-ins lie at several points is listed once, at the best of them.
  void offer(const MeetingPlace& place) {
    if (place.farthest == kInfinity) return;
    budget_.spend(200 + 20 * best_.size());
    const auto same = std::ranges::find_if(best_, [&](const MeetingPlace& other) {
      return !place.venue.id.empty() && other.venue.id == place.venue.id;
    });
    if (same != best_.end()) {
      if (same->farthest <= place.farthest) return;
      best_.erase(same);
    }
    const auto after = std::ranges::upper_bound(best_, place.farthest, {}, &MeetingPlace::farthest);
    best_.insert(after, place);
    if (best_.size() > wanted_) best_.pop_back();
  }

  Reader& reader_;
  const VisitFilter& counted_;
  std::vector<UserId> members_;
  uint64_t wanted_;
  std::span<const CategoryPattern> categories_;
  Budget& budget_;
  Distances distances_;
  /// The venues that are not measured yet, and may still be among the best.
  std::vector<Candidate> open_;
  /// The members whose distances the bounds include.
  std::set<UserId> bounding_;
  std::vector<MeetingPlace> best_;
};

}  // namespace

std::vector<MeetingPlace> find_meeting_places(Reader& reader, const VisitFilter& counted,
                                              std::span<const UserId> members, uint64_t wanted,
                                              std::span<const std::string> categories,
                                              Budget& budget, std::vector<std::string>& warnings) {
  const std::vector<CategoryPattern> patterns = resolve_categories(reader, categories, warnings);
  if (patterns.empty() && !categories.empty()) return {};
  MeetingSearch search(reader, counted, members, wanted, patterns, budget);
  try {
    search.run();
  } catch (const Stopped& stopped) {
    warnings.push_back(
        stop_warning("the search for places to meet", stopped.cause, "there may be better ones"));
  }
  return search.take_best();
}

}  // namespace kith
