// What an answer can tell of its members, for groups and for users whom the caller names.
#include <algorithm>
#include <utility>

#include "engine/src/guide/groups/groups.h"
#include "kith/messages.h"
#include "query/src/context/invalid.h"
#include "query/src/context/visit_criteria.h"
#include "query/src/details.h"
#include "query/src/visits/meeting_places.h"
#include "query/src/visits/public_venues.h"
#include "query/src/visits/regulars.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

std::vector<UserId> distinct_users(Reader& reader, std::span<const std::string> ids) {
  std::vector<UserId> users;
  for (const std::string& id : ids) users.push_back(require_user(reader.catalog, id));
  std::vector<UserId> sorted = users;
  std::ranges::sort(sorted);
  if (std::ranges::adjacent_find(sorted) != sorted.end()) {
    throw Error(ErrorKind::InvalidArgument, "a user is listed twice: list each once");
  }
  return users;
}

struct Describer : guide::DescriptionTask {
  Groups& groups;
  /// By group: its ties, from when they are read until its details are done.
  std::vector<std::optional<TieGraph>> ties{members.size()};

  Budget budget_of(uint64_t steps) const { return {steps, deadline.remaining(), options.stop}; }

  void warn(const std::string& warning) {
    if (std::ranges::count(groups.warnings, warning) == 0) groups.warnings.push_back(warning);
  }

  /// These are cheap, and every format shows them. So they come first, and get the grace.
  void add_essentials(Reader& reader) {
    const uint64_t work_per_group = budget_of(steps_of_details(limits)).remaining();
    Budget budget = budget_of(UINT64_MAX);
    budget.grant_grace();
    try {
      for (size_t i = 0; i < members.size(); ++i) {
        if (budget.try_within(work_per_group, [&] { add_ties(reader, i, budget); })) continue;
        warn(stop_warning("the work on a group's ties", StopCause::MaxSteps,
                          "it has no first contact"));
      }
      measure_to_place(reader, budget);
    } catch (const Stopped& stopped) {
      warn(stop_warning("the work on the groups", stopped.cause,
                        "some lack their first contact, details or figures on the place"));
    }
  }

  void add_ties(Reader& reader, size_t i, Budget& budget) {
    Groups::Group& group = groups.groups[i];
    const bool wants_details = i < options.details && !group.details;
    if (group.members.empty() || (!wants_details && !group.first_contact.empty())) return;
    const TieGraph& graph = ties[i].emplace(read_ties(reader, criteria, members[i], budget));
    if (group.first_contact.empty()) {
      group.first_contact = group.members[find_first_contact(graph, members[i], budget)];
    }
    if (!wants_details) ties[i].reset();
  }

  /// For all groups at once, which takes one sweep of the roads.
  void measure_to_place(Reader& reader, Budget& budget) {
    if (!criteria.near || members.empty() || !groups.groups.back().distances.empty()) return;
    std::vector<UserId> all;
    for (const std::vector<UserId>& own : members) all.insert(all.end(), own.begin(), own.end());
    const std::vector<double> distances =
        Distances(reader, budget, criteria.counted).to_point(criteria.near->point, all);
    const std::vector<uint64_t> visits = visits_near(reader, criteria, all, budget);
    std::ptrdiff_t first = 0;
    for (Groups::Group& group : groups.groups) {
      const std::ptrdiff_t end = first + std::ssize(group.members);
      group.distances.assign(distances.begin() + first, distances.begin() + end);
      group.visits.assign(visits.begin() + first, visits.begin() + end);
      first = end;
    }
  }

  /// Each group has budgets of its own, so the result does not depend on the threads.
  void add_meeting_places_and_details() {
    const size_t count =
        std::min<uint64_t>(members.size(), options.meet > 0 ? UINT64_MAX : options.details);
    Criteria anywhere = criteria;
    anywhere.near.reset();  // The groups have their figures on the place already.
    std::vector<std::vector<std::string>> warnings(count);
    Workers(options.threads).run(count, [&](size_t i, unsigned /*thread*/) {
      state.read([&](Reader& reader) {
        Groups::Group& group = groups.groups[i];
        if (options.meet > 0 && !group.meet) {
          Budget budget = budget_of(steps_of_details(limits));
          group.meet = find_meeting_places(reader, criteria.counted, members[i], options.meet,
                                           options.meet_categories, budget, warnings[i]);
        }
        const std::optional<TieGraph> graph = std::exchange(ties[i], std::nullopt);
        if (!graph || i >= options.details) return;
        Budget budget = budget_of(steps_of_details(limits));
        group.details = describe(reader, anywhere, *graph, members[i], budget, warnings[i]);
      });
    });
    for (const std::vector<std::string>& own : warnings) {
      for (const std::string& warning : own) warn(warning);
    }
  }
};

}  // namespace

void guide::describe_groups(const DescriptionTask& task, Groups& groups) {
  Describer describer{task, groups};
  task.state.read([&](Reader& reader) { describer.add_essentials(reader); });
  describer.add_meeting_places_and_details();
}

void describe_groups(const Database& database, const Query& limits, const GroupOptions& options,
                     Groups& groups) {
  DatabaseAccess::State& state = DatabaseAccess::state(database);
  const guide::Deadline deadline(limits.timeout);
  std::vector<std::vector<UserId>> members;
  const Criteria criteria = state.read([&](Reader& reader) {
    for (const Groups::Group& group : groups.groups)
      members.push_back(distinct_users(reader, group.members));
    std::vector<std::string> given_before;
    return resolve_limits(reader, limits, given_before);
  });
  guide::describe_groups({state, limits, criteria, options, deadline, members}, groups);
}

void describe_answer(const Database& database, const Query& query, const QueryOptions& options,
                     Answer& answer) {
  if (answer.members.empty()) return;
  DatabaseAccess::state(database).read([&](Reader& reader) {
    std::vector<std::string> given_before;
    Criteria criteria = resolve_limits(reader, query, given_before, options.experiment);
    if (answer.k) criteria.k = static_cast<uint32_t>(*answer.k);
    Budget budget(steps_of_details(query), query.timeout, options.stop);
    describe_answer(reader, criteria, distinct_users(reader, answer.members), budget, answer);
  });
  for (Answer& other : answer.alternatives) describe_answer(database, query, options, other);
}

Point venue_point(const Database& database, std::string_view id) {
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    // The point of a home would otherwise show in an output that only named its id.
    const std::optional<VenueId> venue = find_venue(reader.catalog, trim(id));
    if (venue && is_public_venue(reader, trim(id))) {
      if (const std::optional<Point> point = read_venue(reader.catalog, *venue).point)
        return *point;
      throw_invalid("`near` is {}, a venue that has no point: give two numbers", quote(id));
    }
    throw_invalid(
        "`near` is {}, which is neither two numbers nor the id of a public venue: one that three "
        "users have visited, and that is no home",
        quote(id));
  });
}

std::vector<MeetingPlace> meeting_places(const Database& database,
                                         std::span<const std::string> users, uint64_t count,
                                         const Query& query, const std::stop_token& stop) {
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    Budget budget(query.max_steps.value_or(Budget::kDefaultSteps), query.timeout, stop);
    std::vector<std::string> warnings;
    const VisitFilter counted = resolve_visit_filter(reader, query, warnings);
    warnings.clear();
    auto places = find_meeting_places(reader, counted, distinct_users(reader, users), count, {},
                                      budget, warnings);
    if (warnings.empty()) return places;
    throw Error(stop.stop_requested() ? ErrorKind::Cancelled : ErrorKind::LimitExceeded,
                warnings.front());
  });
}

}  // namespace kith
