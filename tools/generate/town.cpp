#include "tools/generate/town.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <optional>

#include "kith/formats.h"
#include "tools/generate/town_outings.h"
#include "tools/generate/town_people.h"

namespace kith::generate {
namespace {

constexpr uint64_t kReportEvery = 4096;
constexpr double kTwoMiles = 3218.688;
constexpr size_t kQueryKeywords = 5;

/// The range from which an arc's probabilities are drawn.
struct InfluenceRange {
  double low = 0;
  double high = 0;
};
/// A core's two ranges average above a half, even at their lowest.
constexpr InfluenceRange kCoreOnItsTopic{0.72, 0.98};
constexpr InfluenceRange kCoreOtherwise{0.4, 0.9};
constexpr InfluenceRange kCircleOnItsTopic{0.65, 0.98};
constexpr InfluenceRange kCircleOtherwise{0.35, 0.9};
constexpr InfluenceRange kAcquaintance{0.02, 0.55};
constexpr InfluenceRange kHubOnFollower{0.3, 0.8};
constexpr InfluenceRange kFollowerOnHub{0.01, 0.15};

TownPeople people_of(const TownOptions& options) {
  if (options.users < TownOptions::kFewestUsers || options.users > TownOptions::kMostUsers) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("a town has from {} to {} users, not {}", TownOptions::kFewestUsers,
                            TownOptions::kMostUsers, options.users));
  }
  return {options.users, options.seed};
}

class TownWriter {
 public:
  TownWriter(const TownPeople& people, const TownOptions& options, FolderWriter& folder)
      : people_(people), options_(options), folder_(folder) {}

  void write_crossing(uint64_t number) {
    const TownMap& map = people_.map();
    write_point(nodes_.count(number), map.position(map.at(number))).end_row();
    for (const Crossing end : map.streets_from(map.at(number))) {
      roads_.count(number).count(map.number(end)).end_row();
    }
  }

  void write_person(uint64_t person) {
    Dice dice = people_.map().dice(Roll::Person, person);
    const std::string id = people_.id(person);
    users_.text(id).count(18 + dice.popular(65)).end_row();
    for (const Crossing venue : people_.visits(person)) write_checkin(id, venue);
    for (uint64_t left = 1 + dice.below(3), at = 0; left > 0; --left, ++at) {
      at += dice.popular(kInterests.size() - at - left + 1);
      keywords_.text(id).text(kInterests[at].keyword).end_row();
    }

    const uint64_t neighbour = people_.someone_near(people_.map().at(person), 8, dice);
    if (neighbour != person) {
      write_arc(id, people_.id(neighbour), kAcquaintance, dice);
      if (dice.chance(0.9)) write_arc(people_.id(neighbour), id, kAcquaintance, dice);
    }
    if (const uint64_t hub = people_.hub_for(person, dice); hub != person && dice.chance(0.65)) {
      write_arc(people_.id(hub), id, kHubOnFollower, dice);
      write_arc(id, people_.id(hub), kFollowerOnHub, dice);
    }
  }

  void write_circle(uint64_t number) {
    const Circle circle = people_.circle(number);
    Dice dice = people_.map().dice(Roll::Circle, ~number);
    // The larger the circle, the fewer of the others a member knows.
    const double acquainted = std::min(0.8, 8.5 / static_cast<double>(circle.members.size()));
    std::vector<std::string> ids;
    for (const uint64_t member : circle.members) {
      const std::string id = people_.id(member);
      const bool core = ids.size() < circle.core;
      if (core || dice.chance(0.8)) keywords_.text(id).text(circle.interest.keyword).end_row();
      write_checkin(id, circle.venue);
      const InfluenceRange favourite = core ? kCoreOnItsTopic : kCircleOnItsTopic;
      const InfluenceRange otherwise = core ? kCoreOtherwise : kCircleOtherwise;
      for (const std::string& other : ids) {
        if (!core && !dice.chance(acquainted)) continue;
        write_arc(id, other, otherwise, dice, circle.interest.topic, favourite);
        write_arc(other, id, otherwise, dice, circle.interest.topic, favourite);
      }
      ids.push_back(id);
    }
  }

 private:
  std::string_view axes() const { return options_.planar ? "x,y" : "lat,lon"; }

  RowWriter& write_point(RowWriter& row, Point metres) const {
    constexpr Point kOrigin{10, 45};
    constexpr Point kMetresInDegree{78'627, 111'195};
    if (options_.planar) return row.number(metres.x, 1).number(metres.y, 1);
    return row.number(kOrigin.y + metres.y / kMetresInDegree.y, 6)
        .number(kOrigin.x + metres.x / kMetresInDegree.x, 6);
  }

  void write_checkin(const std::string& id, Crossing venue) {
    const TownMap& map = people_.map();
    Dice door = map.dice(Roll::Venue, ~map.number(venue));
    const Point corner = map.position(venue);
    write_point(checkins_.text(id),
                {corner.x + door.between(-40, 40), corner.y + door.between(-40, 40)});
    checkins_.count(map.number(venue)).text(people_.venue_interest(venue).category);
    if (options_.times) checkins_.text(format_local_time(random_time()));
    checkins_.end_row();
  }

  /// On any day of 2024, from seven in the morning to one at night.
  int64_t random_time() {
    constexpr uint64_t kHour = 3600;
    constexpr uint64_t kNewYear = 1'704'067'200;
    const uint64_t day = clock_.below(366);
    return static_cast<int64_t>(kNewYear + (24 * day + 7) * kHour + clock_.below(18 * kHour));
  }

  void write_arc(const std::string& from, const std::string& to, InfluenceRange usual, Dice& dice,
                 size_t favourite_topic = kTownTopics.size(), InfluenceRange favourite = {}) {
    friends_.text(from).text(to);
    for (size_t topic = 0; topic < kTownTopics.size(); ++topic) {
      const InfluenceRange range = topic == favourite_topic ? favourite : usual;
      friends_.number(dice.between(range.low, range.high), 2);
    }
    friends_.end_row();
  }

  TownPeople people_;
  const TownOptions& options_;
  FolderWriter& folder_;
  Dice clock_{options_.seed, 0, 0};
  RowWriter& friends_ =
      folder_.add_file("friends.csv", fmt::format("from,to,{}", fmt::join(kTownTopics, ",")));
  RowWriter& checkins_ = folder_.add_file(
      "checkins.csv",
      fmt::format("user,{},venue,category{}", axes(), options_.times ? ",time" : ""));
  RowWriter& keywords_ = folder_.add_file("keywords.csv", "user,keyword");
  RowWriter& users_ = folder_.add_file("users.csv", "user,age");
  RowWriter& nodes_ = folder_.add_file("nodes.csv", fmt::format("id,{}", axes()));
  RowWriter& roads_ = folder_.add_file("roads.csv", "from,to");
};

/// A large stride that is coprime to `count`. It shuffles the users, as in real files.
uint64_t scattering_stride(uint64_t count) {
  uint64_t stride = count * 618 / 1000;
  while (std::gcd(stride, count) != 1) ++stride;
  return stride;
}

double cautious_distance(const std::vector<Crossing>& a, const std::vector<Crossing>& b) {
  double sum = 0;
  for (const Crossing from : a) {
    for (const Crossing to : b) sum += TownMap::estimated_distance(from, to);
  }
  return sum / static_cast<double>(a.size() * b.size());
}

bool core_is_near(const TownPeople& people, const Circle& circle) {
  std::vector<std::vector<Crossing>> visits;
  for (size_t member = 0; member < circle.core; ++member) {
    visits.push_back(people.visits(circle.members[member]));
    for (size_t other = 0; other < member; ++other) {
      if (cautious_distance(visits[member], visits[other]) > kTwoMiles) return false;
    }
  }
  return true;
}

Query town_query(const TownPeople& people, uint64_t number) {
  constexpr int kMostTries = 100;
  Dice dice = people.map().dice(Roll::Query, number);
  Circle circle = people.circle(dice.below(people.circles()));
  for (int tries = 1; tries < kMostTries && !core_is_near(people, circle); ++tries) {
    circle = people.circle(dice.below(people.circles()));
  }
  Query query{.k = 5, .max_hops = 2, .max_distance = kTwoMiles, .min_influence = 0.5};
  query.user = people.id(circle.members[dice.below(circle.core)]);
  query.keywords.emplace_back(circle.interest.keyword);
  // A small town may have nobody with a rare interest.
  const size_t common = std::clamp<size_t>(people.count() / 8, 6, kInterests.size());
  while (query.keywords.size() < kQueryKeywords) {
    const std::string_view keyword = kInterests[dice.below(common)].keyword;
    if (std::ranges::count(query.keywords, keyword) == 0) query.keywords.emplace_back(keyword);
  }
  query.topics.emplace_back(kTownTopics[circle.interest.topic]);
  query.topics.emplace_back(
      kTownTopics[(circle.interest.topic + 1 + dice.below(2)) % kTownTopics.size()]);
  return query;
}

}  // namespace

std::vector<Query> town_queries(const TownOptions& options) {
  const TownPeople people = people_of(options);
  std::vector<Query> queries(options.queries);
  for (uint64_t i = 0; i < options.queries; ++i) queries[i] = town_query(people, i);
  return queries;
}

std::vector<WrittenFile> write_town(const TownOptions& options, const Destination& destination) {
  const TownPeople people = people_of(options);
  FolderWriter folder(destination);
  TownWriter town(people, options, folder);
  std::optional<OutingWriter> outings;
  if (options.actions) outings.emplace(people, folder);
  RowWriter& queries = folder.add_file("queries.jsonl", "");

  const uint64_t steps = people.map().size();
  const uint64_t stride = scattering_stride(people.count());
  for (uint64_t step = 0, circle = 0; step < steps; ++step) {
    if (step % kReportEvery == 0) {
      folder.report(static_cast<double>(step) / static_cast<double>(steps));
    }
    town.write_crossing(step);
    if (step < people.count()) town.write_person(step * stride % people.count());
    for (; circle < people.circles() * (step + 1) / steps; ++circle) {
      town.write_circle(circle);
      if (outings) outings->write_circle(circle);
    }
  }
  for (uint64_t i = 0; i < options.queries; ++i) {
    if (i % kReportEvery == 0) folder.report(1);
    queries.text(to_json(town_query(people, i))).end_row();
  }
  return folder.finish();
}

}  // namespace kith::generate
