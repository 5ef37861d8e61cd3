#include "tests/support/narrowed.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <map>
#include <utility>

namespace kith::testing {
namespace {

constexpr int64_t kHalfHour = 1800;
constexpr int64_t kHalfHoursInWeek = int64_t{48} * 7;

/// On the half hour, so that many lie just on a window's edge.
int64_t random_time(std::mt19937_64& random) {
  return kHalfHour * (static_cast<int64_t>(random() % (2 * kHalfHoursInWeek)) - kHalfHoursInWeek);
}

bool is_in_naively(const Window& window, std::optional<int64_t> time) {
  if (window == Window{}) return true;
  if (!time || *time < window.from.value_or(INT64_MIN).clock ||
      *time >= window.until.value_or(INT64_MAX).clock) {
    return false;
  }
  const auto [first, last] = window.hours.value_or(Window::Hours{});
  const std::chrono::sys_seconds moment{std::chrono::seconds(*time)};
  const auto today = std::chrono::floor<std::chrono::days>(moment);
  return std::ranges::any_of(
      std::array{today, today - std::chrono::days(1)}, [&, first = first, last = last](auto day) {
        const auto name = static_cast<Day>(std::chrono::weekday(day).iso_encoding() - 1);
        return (window.days.empty() || std::ranges::count(window.days, name) > 0) &&
               moment >= day + std::chrono::hours(first) &&
               moment < day + std::chrono::hours(last > first ? last : last + 24);
      });
}

PlainNetwork with_counted_visits(PlainNetwork network, const Query& query) {
  for (PlainNetwork::User& user : network.users) {
    std::erase_if(user.visits, [&](const PlainNetwork::Visit& visit) {
      const auto names_it = [&](const std::string& name) {
        return ('>' + visit.venue.category + '>').find('>' + name + '>') != std::string::npos;
      };
      return !is_in_naively(query.window, visit.local_time) ||
             std::ranges::any_of(query.exclude_categories, names_it);
    });
  }
  return network;
}

}  // namespace

PlainNetwork::Visit random_timed_visit(size_t road, std::mt19937_64& random) {
  constexpr std::array kCategories = {"Food>Bar", "Food>Cafe", "Travel>Airport", "Bar", ""};
  const size_t door = random() % 3;
  PlainNetwork::Visit visit{road, 0.2 + 0.3 * static_cast<double>(door),
                            static_cast<uint32_t>(1 + random() % 2)};
  if (random() % 10 != 0) visit.local_time = random_time(random);
  const size_t venue = 3 * road + door;
  if (venue % 7 != 0) {
    visit.venue = {"v" + std::to_string(venue), "The " + std::to_string(venue),
                   kCategories.at(venue % kCategories.size())};
  }
  return visit;
}

PlainNetwork random_timed_network(uint64_t seed, size_t users) {
  PlainNetwork network = random_network(seed, users);
  std::mt19937_64 random(~seed);
  for (PlainNetwork::User& user : network.users) {
    for (const PlainNetwork::Visit& usual : std::exchange(user.visits, {})) {
      user.visits.push_back(random_timed_visit(usual.road, random));
      user.visits.push_back(random_timed_visit(usual.road, random));
      // Two roads draw everyone, so that some venues are public.
      user.visits.push_back(random_timed_visit(random() % 2 * network.roads.size() / 2, random));
    }
  }
  return network;
}

void narrow(Question& question, Narrowing how, const PlainNetwork& network,
            std::mt19937_64& random) {
  Query& query = question.query;
  Window& window = query.window;
  if (how == Narrowing::From) window.from = -std::abs(random_time(random)) - kHalfHour;
  if (how == Narrowing::Until) window.until = std::abs(random_time(random));
  for (int left = how == Narrowing::Days ? 5 : 0; left > 0; --left) {
    window.days.push_back(static_cast<Day>(random() % 7));
  }
  if (how == Narrowing::Hours) {
    const auto first = static_cast<int>(random() % 24);
    window.hours = {first, (first + 9 + static_cast<int>(random() % 14)) % 24 + 1};
  }
  if (how == Narrowing::Categories) {
    query.exclude_categories = {std::array{"Food", "Bar", "Food>Bar"}.at(random() % 3), "Airport"};
  }
  if (how <= Narrowing::Categories && !query.max_distance) query.max_distance = 507.7;
  if (how == Narrowing::Mean || how == Narrowing::Visits) {
    question.place = {random() % network.roads.size(), 0.37};
    query.near = network.point_of(question.place);
    query.within = 300.123 + static_cast<double>(random() % 400);
  }
  if (how == Narrowing::Visits) query.min_visits = 1 + random() % 4;
  if (how == Narrowing::Friends) query.friends_only = true;
  if (how == Narrowing::Cover) query.cover = {"a", random() % 2 == 0 ? "b" : "d", "c"};
  if (how == Narrowing::Cap) query.max_size = 2 + random() % 4;
}

Question random_question(const PlainNetwork& network, std::mt19937_64& random) {
  Question question{random_query(network, random)};
  question.query.k = std::min(question.query.k, 3);
  if (random() % 2 == 0) question.query = {.user = question.query.user, .k = question.query.k};
  for (size_t left = 1 + random() % 4; left > 0; --left) {
    narrow(question, static_cast<Narrowing>(random() % kNarrowings), network, random);
  }
  return question;
}

NarrowedView::NarrowedView(const PlainNetwork& whole, const Question& question)
    : network(with_counted_visits(whole, question.query)),
      naive(network),
      query(question.query),
      place_(question.place) {
  for (size_t user = 0; user < network.users.size(); ++user) {
    for (const PlainNetwork::Visit& visit : whole.users[user].visits)
      visitors_[{visit.road, visit.along}].insert(user);
    bool may_join = true;
    if (query.within) {
      may_join = query.min_visits ? visits_near(user) >= *query.min_visits
                                  : naive.distance(user, place_) <= *query.within;
    }
    if (query.friends_only) {
      const size_t asker = PlainNetwork::index(query.user);
      may_join = may_join && (user == asker || network.arcs.contains({user, asker}) ||
                              network.arcs.contains({asker, user}));
    }
    if (!may_join) query.without.push_back(PlainNetwork::id(user));
  }
}

uint64_t NarrowedView::visits_near(size_t user) const {
  uint64_t visits = 0;
  for (const PlainNetwork::Visit& visit : network.users[user].visits) {
    if (naive.route(visit, place_) <= query.within) visits += visit.count;
  }
  return visits;
}

std::pair<size_t, size_t> NarrowedView::merit(const Naive::Members& members) const {
  if (!query.max_size) return {members.size(), 0};
  size_t ends = 0;
  for (const std::vector<bool>& row : naive.paths(query, members).ties) {
    ends += static_cast<size_t>(std::ranges::count(row, true));
  }
  return {members.size(), ends / 2};
}

std::pair<size_t, size_t> NarrowedView::best() const {
  std::pair<size_t, size_t> most;
  naive.for_each_community(
      query, [&](const Naive::Members& members) { most = std::max(most, merit(members)); });
  return most;
}

std::vector<double> NarrowedView::farthest_from_venues(const Naive::Members& members) const {
  std::map<std::pair<size_t, double>, double> by_venue;
  for (const size_t visitor : members) {
    for (const PlainNetwork::Visit& visit : network.users[visitor].visits) {
      if (visitors_.at({visit.road, visit.along}).size() < 3) continue;
      double& farthest = by_venue[{visit.road, visit.along}];
      for (const size_t member : members)
        farthest = std::max(farthest, naive.distance(member, visit));
    }
  }
  std::vector<double> distances;
  for (const auto& [venue, farthest] : by_venue) {
    if (std::isfinite(farthest)) distances.push_back(farthest);
  }
  std::ranges::sort(distances);
  return distances;
}

void NarrowedView::expect_first_contact(const std::vector<std::string>& members,
                                        const std::string& first) const {
  const Naive::Paths paths = naive.paths(query, Naive::indices(members));
  std::vector<std::pair<int64_t, ptrdiff_t>> standings;
  for (size_t member = 0; member < members.size(); ++member) {
    standings.emplace_back(std::llround(1e10 * std::ranges::min(paths.influence[member])),
                           std::ranges::count(paths.ties[member], true));
  }
  EXPECT_EQ(first,
            members[static_cast<size_t>(std::ranges::max_element(standings) - standings.begin())]);
}

void NarrowedView::expect_meeting_places(const std::vector<std::string>& members,
                                         const std::vector<MeetingPlace>& places,
                                         size_t wanted) const {
  const Naive::Members users = Naive::indices(members);
  const std::vector<double> expected = farthest_from_venues(users);
  ASSERT_EQ(places.size(), std::min(wanted, expected.size()));
  for (size_t rank = 0; rank < places.size(); ++rank) {
    EXPECT_NEAR(places[rank].farthest, expected[rank], 0.01);
    const auto is_there = [&](const PlainNetwork::Visit& visit) {
      return network.point_of(visit) == places[rank].point && visit.venue == places[rank].venue;
    };
    const auto goes_there = [&](size_t user) {
      return std::ranges::any_of(network.users[user].visits, is_there);
    };
    EXPECT_EQ(places[rank].visitors, std::ranges::count_if(users, goes_there));
    EXPECT_GT(places[rank].visitors, 0);
  }
}

size_t expect_exact(const Database& database, const PlainNetwork& network,
                    const Question& question) {
  constexpr size_t kPlaces = 3;
  const NarrowedView view(network, question);
  const std::pair<size_t, size_t> best = view.best();
  for (const Method method : {Method::Auto, Method::Walk, Method::Index, Method::Greedy,
                              Method::SIndex, Method::RIndex}) {
    const Answer answer =
        database.query(question.query, {.method = method, .details = true, .meet = kPlaces});
    const Naive::Members members = Naive::indices(answer.members);
    EXPECT_TRUE(answer.proven && answer.tightest.value_or(true));
    EXPECT_EQ(view.merit(members), best) << to_string(method);
    view.expect_meeting_places(answer.members, answer.meet.value(), kPlaces);
    if (members.empty()) continue;
    EXPECT_TRUE(view.naive.is_community(view.query, members)) << to_string(method);
    view.expect_first_contact(answer.members, answer.first_contact);
    const Details& details = answer.details.value();
    const double distance = view.naive.distance(members[0], members[1]);
    EXPECT_THAT(details.distance.at(0).at(1), ::testing::DoubleNear(distance, 0.01));
    if (question.query.near) {
      EXPECT_EQ(details.near_visits.back(), view.visits_near(members.back()));
    }
  }
  return best.first;
}

}  // namespace kith::testing
