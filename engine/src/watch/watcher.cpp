#include "kith/watcher.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>
#include <mutex>
#include <utility>

#include "engine/src/common/usable_state.h"
#include "engine/src/guide/deadline.h"
#include "engine/src/guide/groups/groups.h"
#include "engine/src/watch/follower.h"
#include "kith/messages.h"
#include "query/src/context/invalid.h"
#include "storage/src/base/home_process.h"

namespace kith {

using watch::Standing;

struct [[gnu::visibility("hidden")]] Watcher::State {
  State(const std::filesystem::path& directory, const OpenOptions& options,
        const watch::Allowances& allowances)
      : live(directory, options), follower(live.snapshot(), bell, allowances) {}

  template <class Owner>
  static State& of(Owner& watcher) {
    return usable_state(watcher.state_, "watcher");
  }

  /// Throws what is wrong with the question, whoever its users are.
  void check(const watch::Question& question) const {
    const Database newest = live.snapshot();
    const Query query =
        (question.near_venue.empty() ? question : question.located_in(newest)).query;
    DatabaseAccess::state(newest).read([&](Reader& reader) {
      std::vector<std::string> warnings;
      try {
        (question.groups ? resolve_limits : resolve)(reader, query, warnings, {});
      } catch (const Error& error) {
        if (error.kind() != ErrorKind::UnknownUser) throw;
      }
    });
  }

  void add(std::shared_ptr<Standing> standing, const StandingOptions& options) {
    // A block list must outlive its users.
    standing->query.ignore_unknown = true;
    standing->near_venue = options.near_venue;
    standing->told.k = static_cast<uint32_t>(std::max(standing->query.k, 2));
    // A query that resumes was valid once, and its topic, words or venue may come back.
    if (!standing->told.has_event && !options.has_failed) check(*standing);
    if (options.has_failed) standing->told.has_event = false;
    const std::scoped_lock held(mutex);
    if (!by_id.try_emplace(standing->id, standing).second) {
      throw Error(ErrorKind::AlreadyExists,
                  fmt::format("the id {} is in use: give each query its own", quote(standing->id)));
    }
    standing->serial = next_serial++;
    news.push_back(std::move(standing));
    bell.ring();
  }

  /// Returns whether there is anything new.
  bool begin_round() {
    bell.clear();
    std::vector<std::shared_ptr<Standing>> taken;
    {
      const std::scoped_lock held(mutex);
      taken.swap(news);
    }
    for (const std::shared_ptr<Standing>& standing : taken) {
      standing->is_removed ? follower.remove(*standing) : follower.add(standing);
    }
    // The snapshot is taken last, so it has every commit that had returned when a query was added.
    try {
      return follower.move_to(live.snapshot()) || !taken.empty();
    } catch (const Error& error) {
      // The database may have been removed to be loaded again.
      if (error.kind() != ErrorKind::NotFound) throw;
      return !taken.empty();
    }
  }

  HomeProcess home;
  LiveDatabase live;
  watch::Doorbell bell;

  /// It guards the next three.
  std::mutex mutex;
  std::map<std::string, std::shared_ptr<Standing>, std::less<>> by_id;
  /// Those that were added or removed since the round began.
  std::vector<std::shared_ptr<Standing>> news;
  uint64_t next_serial = 0;

  /// A call of next() holds it. It guards the rest.
  std::mutex turn;
  watch::Follower follower;
  bool is_in_round = false;
};

Watcher::Watcher(const std::filesystem::path& directory, const OpenOptions& options)
    : Watcher(std::make_unique<State>(directory, options, watch::Allowances())) {}
Watcher::Watcher(std::unique_ptr<State> state) : state_(std::move(state)) {}
Watcher::Watcher(Watcher&&) noexcept = default;
Watcher::~Watcher() { abandon_if_inherited(state_); }

Watcher watch::WatcherAccess::open(const std::filesystem::path& directory,
                                   const OpenOptions& options, const Allowances& allowances) {
  return Watcher(std::make_unique<Watcher::State>(directory, options, allowances));
}

Watcher& Watcher::operator=(Watcher&& other) noexcept {
  abandon_if_inherited(state_);
  state_ = std::move(other.state_);
  return *this;
}

void Watcher::add(std::string id, Query query, std::optional<std::vector<std::string>> told,
                  const StandingOptions& standing) {
  require_valid(!query.alternatives, "a standing query has one answer: leave out `alternatives`");
  auto added = std::make_shared<Standing>();
  added->id = std::move(id);
  added->query = std::move(query);
  if (told) added->told = {.has_event = true, .members = *std::move(told)};
  State::of(*this).add(std::move(added), standing);
}

void Watcher::add_groups(std::string id, Query limits, const GroupOptions& options,
                         const StandingOptions& standing) {
  // The check asks only whether there is a place.
  if (!standing.near_venue.empty()) limits.near.emplace();
  guide::check_group_options(limits, options);
  auto added = std::make_shared<Standing>();
  added->id = std::move(id);
  added->query = std::move(limits);
  added->groups = {
      .min_size = options.min_size, .max_groups = options.max_groups, .threads = 1, .details = 0};
  if (options.since) {
    added->told.has_event = true;
    added->told.set_groups(*options.since);
  }
  State::of(*this).add(std::move(added), standing);
}

bool Watcher::remove(std::string_view id) {
  State& state = State::of(*this);
  const std::scoped_lock held(state.mutex);
  const auto found = state.by_id.find(id);
  if (found == state.by_id.end()) return false;
  found->second->is_removed = true;
  state.news.push_back(std::move(found->second));
  state.by_id.erase(found);
  state.bell.ring();
  return true;
}

std::optional<WatchEvent> Watcher::next(std::optional<double> timeout,
                                        const std::stop_token& stop) {
  State& state = State::of(*this);
  require_valid(!timeout || *timeout >= 0, "`timeout` is {}, but must be 0 or more",
                timeout.value_or(0));
  const guide::Deadline deadline(timeout);
  const std::scoped_lock held(state.turn);
  const std::stop_callback wake(stop, [&] { state.bell.ring(); });
  while (!stop.stop_requested()) {
    const bool begins = !state.is_in_round;
    const bool has_news = begins && state.begin_round();
    state.is_in_round = true;
    if (std::optional<WatchEvent> event = state.follower.work(stop)) return event;
    if (stop.stop_requested()) break;
    state.is_in_round = false;
    if (begins && deadline.has_passed()) break;
    if (begins && !has_news) state.bell.wait(deadline.remaining());
  }
  return std::nullopt;
}

Database Watcher::snapshot() const { return State::of(*this).live.snapshot(); }

}  // namespace kith
