#include "kith/fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <type_traits>
#include <utility>

#include "kith/messages.h"

namespace kith {
namespace {

/// The member at the end of a path of members, such as &Query::window and &Window::from.
template <auto... path>
constexpr Field::Access kMember{
    [](const Query& query) -> FieldValue { return (query.*....*path); },
    [](Query& query, FieldValue value) {
      auto& member = (query.*....*path);
      member = std::get<std::remove_reference_t<decltype(member)>>(std::move(value));
    }};

template <auto amount, auto measure>
constexpr Field::Access kLimit{
    [](const Query& query) -> FieldValue {
      return query.*amount ? std::optional(Limit{*(query.*amount), query.*measure}) : std::nullopt;
    },
    [](Query& query, FieldValue value) {
      const auto limit = std::get<std::optional<Limit>>(std::move(value));
      query.*amount = limit ? std::optional(limit->value) : std::nullopt;
      query.*measure = limit ? limit->measure : std::nullopt;
    }};

constexpr Field::Access kTopics{
    [](const Query& query) -> FieldValue { return Topics{query.topics, query.topic_weights}; },
    [](Query& query, FieldValue value) {
      auto [names, weights] = std::get<Topics>(std::move(value));
      query.topics = std::move(names);
      query.topic_weights = std::move(weights);
    }};

using Section = Field::Section;
using Loosen = Field::Loosen;

// clang-format off
constexpr auto kFields = std::to_array<Field>({
    {.name = "user", .access = kMember<&Query::user>, .section = Section::People,
     .value_name = "ID", .help = "The user whom the community is around",
     .shareable = true},
    {.name = "k", .access = kMember<&Query::k>, .section = Section::Limits,
     .value_name = "N|max",
     .help = "How close-knit: a friendship counts, as a tie, if it lies in N - 2 or more triangles "
             "of ties (default 3). max is the highest that has an answer",
     .phrase = "k = {}", .phrase_if_lifted = "k = {}",
     .loosen = Loosen::K, .rank = 7, .for_groups = true, .shareable = true, .least = 2},
    {.name = "max_hops", .access = kMember<&Query::max_hops>, .section = Section::Limits,
     .value_name = "N|none", .help = "Every two members are at most N ties apart (default 2)",
     .phrase = "at most {} hop{s}", .phrase_if_lifted = "any number of hops",
     .loosen = Loosen::Hops, .for_groups = true, .shareable = true},
    {.name = "max_distance", .access = kLimit<&Query::max_distance, &Query::max_distance_measure>,
     .section = Section::Limits, .value_name = "DISTANCE",
     .help = "The mean distance between two members is at most this: 2mi, 3km, 800m or 900ft; 90s, "
             "15min or 1h after a load with `cost=time`; a number of metres, planar units or "
             "seconds; or none (the default)",
     .phrase = "within {}",
     .loosen = Loosen::Distance, .rank = 5, .for_groups = true, .shareable = true},
    {.name = "min_influence", .access = kMember<&Query::min_influence>, .section = Section::Limits,
     .value_name = "P",
     .help = "Every member sways every other at least this much, from 0 (the default) to 1",
     .phrase = "influence at least {}",
     .loosen = Loosen::Influence, .rank = 8, .for_groups = true, .shareable = true},
    {.name = "keywords", .access = kMember<&Query::keywords>, .section = Section::Limits,
     .value_name = "A,B", .help = "Every member has one of these (default: anyone qualifies)",
     .phrase = "keyword {any}",
     .loosen = Loosen::Keywords, .rank = 2, .for_groups = true, .shareable = true},
    {.name = "topics", .access = kTopics, .section = Section::Limits,
     .value_name = "A,B|A=0.7,B=0.3",
     .help = "The topics that influence is about, with equal or given weights (default: all, "
             "or the learnt ones pooled)",
     .phrase = "topic{s} {}",
     .loosen = Loosen::Topics, .for_groups = true, .shareable = true},
    {.name = "about", .access = kMember<&Query::about>, .section = Section::Limits,
     .value_name = "TEXT", .help = "In place of `topics`: the learnt topics that this text is about",
     .phrase = "about \"{}\"",
     .for_groups = true, .shareable = true},
    {.name = "item", .access = kMember<&Query::item>, .section = Section::Limits,
     .value_name = "ID", .help = "In place of `topics`: the learnt topics of this item or venue",
     .phrase = "about item {}",
     .for_groups = true, .shareable = true},
    {.name = "with", .access = kMember<&Query::with>, .section = Section::People,
     .value_name = "ID,ID", .help = "Users who must be members too",
     .phrase = "with {}",
     .loosen = Loosen::Shorten, .shareable = true},
    {.name = "without", .access = kMember<&Query::without>, .section = Section::People,
     .value_name = "ID,ID", .help = "Users who may not be members",
     .phrase = "without {}",
     .loosen = Loosen::Shorten, .for_groups = true, .shareable = true},
    {.name = "ignore_unknown", .access = kMember<&Query::ignore_unknown>,
     .section = Section::People, .help = "Pass over unknown ids in `without`",
     .for_groups = true, .shareable = true},
    {.name = "prefer", .access = kMember<&Query::prefer>, .section = Section::People,
     .value_name = "ID,ID",
     .help = "Of the largest communities, give one that keeps these users, the first of them first",
     .phrase = "preferring {}"},
    {.name = "alternatives", .access = kMember<&Query::alternatives>, .section = Section::People,
     .value_name = "N",
     .help = "Add up to N further answers, each without the members of the earlier ones"},
    {.name = "from", .access = kMember<&Query::window, &Window::from>, .section = Section::Window,
     .value_name = "TIME",
     .help = "Count check-ins from 2024-03-01 or 2024-03-01T18:00 on, by the clock where they were "
             "made; or with Z or an offset, from that instant on",
     .phrase = "check-ins from {}",
     .loosen = Loosen::Window, .for_groups = true, .shareable = true},
    {.name = "until", .access = kMember<&Query::window, &Window::until>, .section = Section::Window,
     .value_name = "TIME", .help = "Count check-ins before this time",
     .phrase = "check-ins before {}",
     .for_groups = true, .shareable = true},
    {.name = "days", .access = kMember<&Query::window, &Window::days>, .section = Section::Window,
     .value_name = "DAY,DAY", .help = "Count check-ins on these days, such as fri,sat or mon-fri",
     .phrase = "check-ins on {}",
     .for_groups = true, .shareable = true},
    {.name = "hours", .access = kMember<&Query::window, &Window::hours>, .section = Section::Window,
     .value_name = "H-H",
     .help = "Count check-ins in these hours, such as 18 to 2. Hours past midnight belong to the "
             "day before",
     .phrase = "check-ins between {}",
     .for_groups = true, .shareable = true},
    {.name = "exclude_categories", .access = kMember<&Query::exclude_categories>,
     .section = Section::Window, .value_name = "A,B",
     .help = "Count no check-ins at venues of these categories, such as Airport or Residence",
     .phrase = "not counting {}",
     .loosen = Loosen::Categories, .for_groups = true, .shareable = true},
    {.name = "near", .access = kMember<&Query::near>, .section = Section::Place,
     .value_name = "LAT,LON|VENUE",
     .help = "A place: its latitude and longitude, x and y on a plane, or the id of a public venue",
     .phrase = "regulars of {}",
     .for_groups = true, .shareable = true},
    {.name = "within", .access = kLimit<&Query::within, &Query::within_measure>,
     .section = Section::Place, .value_name = "DISTANCE",
     .help = "Each member's mean distance to that place is at most this, such as 1km or 15min",
     .phrase = "within {} of it",
     .loosen = Loosen::Distance, .rank = 4, .for_groups = true, .shareable = true},
    {.name = "min_visits", .access = kMember<&Query::min_visits>, .section = Section::Place,
     .value_name = "N",
     .help = "In place of the mean: each member has N check-ins within that limit of it",
     .phrase = "at least {} visit{s} each",
     .loosen = Loosen::Visits, .for_groups = true, .shareable = true},
    {.name = "friends_only", .access = kMember<&Query::friends_only>, .section = Section::Limits,
     .help = "Every other member is a friend of the user",
     .phrase = "friends only",
     .loosen = Loosen::Lift, .rank = 1},
    {.name = "cover", .access = kMember<&Query::cover>, .section = Section::Limits,
     .value_name = "A,B", .help = "Each of these keywords is held by some member",
     .phrase = "covering {}",
     .loosen = Loosen::Shorten, .rank = 3, .for_groups = true, .shareable = true},
    {.name = "max_size", .access = kMember<&Query::max_size>, .section = Section::Limits,
     .value_name = "N", .help = "At most N members, and among such communities the most ties",
     .phrase = "at most {} member{s}",
     .loosen = Loosen::Size, .rank = 6, .for_groups = true},
    {.name = "max_steps", .access = kMember<&Query::max_steps>, .section = Section::Budget,
     .value_name = "N", .help = "The budget of each search (default: what takes under ten seconds)",
     .for_groups = true, .shareable = true},
    {.name = "timeout", .access = kMember<&Query::timeout>, .section = Section::Budget,
     .value_name = "SECONDS", .help = "Give the best so far after this long",
     .for_groups = true, .shareable = true},
});
// clang-format on

}  // namespace

std::span<const Field> query_fields() { return kFields; }

const Field& query_field(std::string_view name) {
  const auto* found = std::ranges::find(kFields, name, &Field::name);
  if (found != kFields.end()) return *found;
  std::vector<std::string> known{"d", "id", "reveal"};
  for (const Field& field : kFields) known.emplace_back(field.name);
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("unknown field {}; did you mean {}?", quote(name),
                          quote(nearest_spelling(name, known))));
}

}  // namespace kith
