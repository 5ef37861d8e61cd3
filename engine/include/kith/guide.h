// Help towards a good answer. docs/guidance.md explains each call.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "kith/database.h"

namespace kith {

/// A query that was run, and what it gave.
struct Trial {
  Query query;
  Answer answer;
  /// If the query was the limits of groups: how many were found. The answer is then the first.
  uint64_t groups = 0;
};

/// How some numbers are spread.
struct Spread {
  /// From `low` to just below `high`. An influence of 1 is in the last bin.
  struct Bin {
    double low = 0;
    double high = 0;
    uint64_t count = 0;
  };
  uint64_t count = 0;
  /// At 10, 25, 50, 75 and 90 percent. Empty if `count` is 0.
  std::vector<double> quantiles;
  std::vector<Bin> bins;
};

struct SuggestOptions {
  /// With none, the guidance comes from a sample of all users.
  std::optional<std::string> user;
  /// As in Query. The suggested queries keep these three.
  std::vector<std::string> keywords;
  std::vector<std::string> topics;
  std::vector<double> topic_weights;
  /// The fewest members wanted. With none, the aim is 2 to 30.
  std::optional<uint64_t> size;
  /// Earlier queries that had an answer.
  std::vector<Query> log;
  std::stop_token stop;
  /// The budget, of which each measurement and search gets a fixed share. The default, 400,000, is
  /// spent in some seconds.
  std::optional<uint64_t> max_steps;
  /// In seconds, for the whole call.
  std::optional<double> timeout;
  /// As in Query, in place of `topics`.
  std::string about;
  std::string item;
  /// Leaves out the sizes and the queries, which take searches.
  bool figures_only = false;
  /// Proposes no keyword, and lists none around a user, since both tell what people have.
  bool hide_keywords = false;
};

struct Guidance {
  struct Topic {
    std::string name;
    double mean_influence = 0;
  };
  struct Keyword {
    std::string text;
    uint64_t holders = 0;  ///< Among `users`.
    bool own = false;      ///< Whether the user has it.
  };
  /// The community with no limit but k and hops. With no user, the median of several.
  struct Size {
    int k = 0;
    int max_hops = 0;
    uint64_t members = 0;
    bool proven = false;
    uint64_t upper_bound = 0;
  };
  struct Suggestion : Trial {
    /// What was tightened first: "close_knit", "nearby", "influence" or "keyword".
    std::string aim;
  };
  /// The limits that the logged queries set.
  struct Log {
    uint64_t queries = 0;
    Spread k, max_hops, max_distance, min_influence;
  };

  std::optional<std::string> user;
  /// How many users the figures come from.
  uint64_t users = 0;
  std::vector<Topic> topics;
  std::vector<Keyword> keywords;
  /// Over their friendships.
  Spread influence, distance, triangles, truss;
  std::vector<Size> sizes;
  Log log;
  /// Each has an answer. Where there are none, a warning says why.
  std::vector<Suggestion> queries;
  std::vector<std::string> warnings;
  /// Over the users who have any: how many friends share a friend with them.
  Spread close_friends;
  /// With no user: the sample's check-ins on each day from Monday on, and in each hour. Both are
  /// empty where a query cannot ask for `days` and `hours`.
  std::vector<uint64_t> days, hours;
};

/// Figures to choose limits by, and ready queries. Where the budget or the timeout runs out, it
/// gives what it has, and a warning says what is missing. Throws Cancelled after a stop.
KITH_API Guidance suggest(const Database& database, const SuggestOptions& options = {});

/// A query with looser limits, and its answer.
struct Loosening : Trial {
  /// The field that changed, such as "max_distance". "window" stands for its four fields.
  std::string parameter;
  /// False if a budget or a stop left a smaller change undecided.
  bool smallest = false;
};

struct Loosenings {
  /// One for each parameter that gives a community when it alone changes.
  std::vector<Loosening> single;
  /// Those for which no change was found, and none was ruled out.
  std::vector<std::string> undecided;
  /// If `single` is empty: a change of several, each no further than it must. It has no parameter.
  std::optional<Loosening> combined;
  /// Whether there is no change only because a budget or a stop ended the search for one.
  bool gave_up = false;
};

/// For a query whose answer is empty; any other gets no changes. Distance and influence are
/// rounded outwards to three figures. `max_steps` bounds each trial, and `timeout` all of them.
KITH_API Loosenings smallest_changes(const Database& database, const Query& asked,
                                     const QueryOptions& options = {});

struct Absence {
  /// A rule that the user breaks. docs/guidance.md gives the meaning of `value` for each.
  struct Conflict {
    std::string rule;
    /// The member with whom they break it, if it takes two.
    std::string other;
    double value = 0;
  };
  std::string user;
  /// "member"; "elsewhere" if another community holds them; "excluded" if none does; "undecided".
  std::string verdict;
  /// What keeps them out of every community.
  std::vector<Conflict> barriers;
  /// If nothing does so alone: what keeps them from joining the answer's members.
  std::vector<Conflict> conflicts;
  /// For "elsewhere", the largest community that holds them.
  std::optional<Trial> holding;
  /// Otherwise, the smallest changes that give one.
  Loosenings changes;
};

/// Why `user` is not in `answer`, which the query gave.
KITH_API Absence why_not(const Database& database, const Query& asked, const Answer& answer,
                         std::string_view user, const QueryOptions& options = {});

/// Asks `query` for each user whom it does not bar, in the order of Database::users(), with few
/// answers in memory at a time. It ends at a stop, and throws the first error.
KITH_API void query_all(const Database& database, const Query& query,
                        const std::function<void(Trial)>& deliver, const QueryOptions& options = {},
                        unsigned threads = 0);

/// Delivers the answers of the next block of users. Returns false at the end, and after a stop.
using NextAnswers = std::function<bool(const std::function<void(Trial)>& deliver)>;
/// As query_all(), for a caller that takes answers when it wants them. No thread works meanwhile.
KITH_API NextAnswers query_all_in_blocks(const Database& database, const Query& query,
                                         const QueryOptions& options = {}, unsigned threads = 0);

/// A group as it once was. One with no key gets the key that it would have had.
struct EarlierGroup {
  std::string key;
  std::vector<std::string> members;
  bool operator==(const EarlierGroup&) const = default;
};

/// The most members first, the most visits near the place, or the nearest farthest member.
enum class GroupOrder { Size, Visits, Distance };
enum class GroupChange { New, Same, Grew, Shrank, Changed };
/// "new", "same", "grew", "shrank" or "changed".
KITH_API std::string_view to_string(GroupChange change);

struct GroupOptions {
  uint64_t min_size = 2;
  uint64_t max_groups = UINT64_MAX;
  /// 0 for all cores.
  unsigned threads = 0;
  std::stop_token stop;
  /// Gets a stage's name and the share of it that is done, one call at a time.
  std::function<void(std::string_view stage, double done)> progress;
  /// Each group gets up to this many places to meet.
  uint64_t meet = 0;
  /// The first so many groups get their details, which can cost more than finding them. To work out
  /// only those that a format shows, see groups_with_details() in kith/guide_formats.h.
  uint64_t details = UINT64_MAX;
  /// As in QueryOptions.
  std::vector<std::string> meet_categories;
  /// Any other than Size needs Query::near, and finds all groups before it takes `max_groups`.
  GroupOrder order = GroupOrder::Size;
  /// An earlier list to compare with. Those of its groups that still hold are kept, and grow only
  /// by users who are in no other of them.
  std::optional<std::vector<EarlierGroup>> since;
};

struct Groups {
  struct Group {
    /// In order of id.
    std::vector<std::string> members;
    /// Each member's mean distance to `near`, if that is given.
    std::vector<double> distances;
    /// No community among the users who were left is larger. For a group that was kept, none that
    /// holds it.
    uint64_t upper_bound = 0;
    bool proven = false;
    /// How many of each member's check-ins are within `within` of `near`, if that is given.
    std::vector<uint64_t> visits;
    // The rest are as in Answer.
    std::string first_contact;
    std::optional<bool> tightest;
    std::optional<std::vector<MeetingPlace>> meet;
    std::string stopped_by;
    /// Without the figures on `near`, which are `distances` and `visits` above.
    std::optional<Details> details;
    /// It passes from a group of GroupOptions::since to its successor.
    std::string key;
    /// These three compare it with the earlier group of that key.
    GroupChange change = GroupChange::New;
    std::vector<std::string> joined;
    std::vector<std::string> left;
  };
  std::vector<Group> groups;
  /// The users who are near enough, have a keyword, and have a friendship that can be a tie.
  uint64_t eligible = 0;
  /// "max_steps", "timeout", "cancelled" or "size" if a group may be missing from the list's end.
  std::string stopped_by;
  std::vector<std::string> warnings;
  /// Under GroupOptions::since: the earlier groups that have no successor.
  std::optional<std::vector<EarlierGroup>> gone;
  /// Of all the searches together.
  uint64_t steps = 0;

  /// For GroupOptions::since.
  KITH_API std::vector<EarlierGroup> as_earlier() const;
};

/// Communities that share no member, each a largest among the users who are left. `limits` has no
/// `user`, nor a field that needs one. Its `max_steps` bounds each search, and its `timeout` the
/// whole call. Whatever a budget, the timeout or a stop leaves out of a group, a warning names.
KITH_API Groups find_groups(const Database& database, const Query& limits,
                            const GroupOptions& options = {});

/// As smallest_changes(), for limits that give fewer groups than `options.max_groups`, or none if
/// that is not set. A change is the least in that the next tighter one does not give as many.
KITH_API Loosenings smallest_changes_for_groups(const Database& database, const Query& limits,
                                                const GroupOptions& options = {});

/// The point of a public venue, for Query::near. Throws InvalidArgument for any other id.
KITH_API Point venue_point(const Database& database, std::string_view id);

/// Adds the details and places to meet that `options` asks for to the groups that have none, as
/// find_groups() would have. The timeout of `limits` starts anew.
KITH_API void describe_groups(const Database& database, const Query& limits,
                              const GroupOptions& options, Groups& groups);

/// Gives an answer the details and the first contact that QueryOptions::details would have. The
/// query's timeout starts anew.
KITH_API void describe_answer(const Database& database, const Query& query,
                              const QueryOptions& options, Answer& answer);

/// As Answer::meet, for any users: up to `count` of the public venues that they visited. Of
/// `query`, it reads only `window`, `exclude_categories`, `max_steps` and `timeout`. It throws
/// LimitExceeded if one of the last two runs out, and Cancelled after a stop.
KITH_API std::vector<MeetingPlace> meeting_places(const Database& database,
                                                  std::span<const std::string> users,
                                                  uint64_t count, const Query& query = {},
                                                  const std::stop_token& stop = {});

}  // namespace kith
