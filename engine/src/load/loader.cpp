#include "kith/loader.h"

#include <fmt/format.h>

#include <new>
#include <system_error>
#include <utility>

#include "engine/src/common/degrees.h"
#include "engine/src/load/load.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/options.h"
#include "storage/src/base/home_process.h"

namespace kith {
namespace {

/// Runs part of a load, and lets only Error out, apart from what the caller's own callbacks throw.
template <class Work>
void keeping_bad_rows(BadRowFile& bad_rows, Work work) {
  try {
    work();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::BadInput) {
      bad_rows.discard();
      throw;
    }
    const std::filesystem::path kept = bad_rows.finish();
    if (kept.empty()) throw;
    throw Error(error.kind(),
                fmt::format("{}\nThe bad rows are in {}", error.what(), kept.string()));
  } catch (const std::bad_alloc&) {
    bad_rows.discard();
    throw Error(ErrorKind::LimitExceeded,
                "the system has less memory to give than the load may use: lower `memory`");
  } catch (...) {
    bad_rows.discard();
    throw;
  }
}

/// Of the database that a load is to replace, or 0.
uint64_t users_in(const std::filesystem::path& directory, const LoadOptions& options) {
  if (!options.overwrite) return 0;
  try {
    return Database(directory, {.file_system = options.file_system}).info().users;
  } catch (const Error&) {
    return 0;  // There is none, or it is damaged, which is a good reason to overwrite it.
  }
}

LoadReport run_to_end(Load& load, storage::Staging* staging) {
  LoadReport report;
  keeping_bad_rows(load.bad_rows, [&] { report = load.run(staging); });
  return report;
}

}  // namespace

struct Loader::State {
  State(const std::filesystem::path& directory, const LoadOptions& options)
      : staging(directory,
                {.overwrite = options.overwrite, .discard_changes = options.discard_changes},
                *options.file_system),
        load(with_bad_rows_file(options, directory), staging.folder()) {}

  static Load& of(Loader& loader) {
    if (!loader.state_) {
      throw Error(ErrorKind::InvalidArgument, "this load has finished or failed: start a new one");
    }
    loader.state_->home.require("loader");
    return loader.state_->load;
  }

  /// Calls add(rows), which is given a valid row. Any failure therefore ends the load.
  template <class Add>
  static void add_row(Loader& loader, Add add) {
    Load& load = of(loader);
    try {
      keeping_bad_rows(load.bad_rows, [&] { add(load.rows); });
    } catch (...) {
      loader.state_.reset();
      throw;
    }
  }

  static void check_point(Loader& loader, Point point) {
    Load& load = of(loader);
    load.points.check(point, load.inputs.coordinates == Coordinates::Globe);
  }

  const HomeProcess home;
  storage::Staging staging;
  Load load;
};

Loader::Loader(const std::filesystem::path& directory, LoadOptions options)
    : state_(std::make_unique<State>(directory, checked_options(std::move(options)))) {}
Loader::Loader(Loader&&) noexcept = default;
Loader::~Loader() { abandon_if_inherited(state_); }

Loader& Loader::operator=(Loader&& other) noexcept {
  abandon_if_inherited(state_);
  state_ = std::move(other.state_);
  return *this;
}

void Loader::set_inputs(Inputs inputs) { State::of(*this).set_inputs(std::move(inputs)); }

void Loader::set_topics(const std::vector<std::string>& topics) {
  State::of(*this).rows.set_topics(checked_topics(topics));
}

void Loader::add_arc(std::string_view from, std::string_view to,
                     std::span<const double> influence) {
  from = checked_name(from, "a user's id");
  to = checked_name(to, "a user's id");
  check_influence(influence, State::of(*this).rows.topics());
  State::add_row(*this, [&](Rows& rows) { rows.add_arc(from, to, influence); });
}

void Loader::add_venue(const Venue& venue, Point point) {
  State::check_point(*this, point);
  State::of(*this).given_venues.add(venue, point);
}

void Loader::add_checkin(std::string_view user, const CheckinInput& checkin) {
  user = checked_name(user, "a user's id");
  Load& load = State::of(*this);
  const bool on_globe = load.inputs.coordinates == Coordinates::Globe;
  input::CheckinRow row{load.given_venues.complete(checked_checkin(checkin), on_globe), user};
  State::check_point(*this, row.point);
  complete_times(row, load.times);
  row.nowhere = is_shared_by_nobody(on_globe, row);
  State::add_row(*this, [&](Rows& rows) { rows.add_checkin(row); });
}

void Loader::add_keyword(std::string_view user, std::string_view keyword) {
  user = checked_name(user, "a user's id");
  keyword = checked_text(keyword, "a keyword");
  State::add_row(*this, [&](Rows& rows) { rows.add_keyword(user, keyword); });
}

void Loader::add_attribute(std::string_view user, std::string_view column, std::string_view value) {
  user = checked_name(user, "a user's id");
  column = checked_name(column, "a column's name");
  value = checked_text(value, "a value of metadata", input::kMaxAttributeBytes);
  State::add_row(*this, [&](Rows& rows) {
    const size_t number = rows.attributes.column(column);
    rows.add_attributes(user, {&number, 1}, {&value, 1});
  });
}

void Loader::add_road_node(std::string_view id, Point point) {
  id = checked_name(id, "a road node's id");
  State::check_point(*this, point);
  State::of(*this).given_roads.add_node(id, point);
}

void Loader::add_road(std::string_view from, std::string_view to, std::optional<double> length,
                      std::optional<double> seconds, bool one_way) {
  State::of(*this).given_roads.add_road(from, to, length, seconds, one_way);
}

LoadReport Loader::finish() {
  Load& load = State::of(*this);
  const std::unique_ptr<State> state = std::move(state_);
  const uint64_t users_before = users_in(state->staging.directory(), load.resources.options);
  LoadReport report = run_to_end(load, &state->staging);
  judge_replacement(users_before, report.database.users, report.warnings);
  load.bad_rows.remove_stale();
  return report;
}

LoadReport Loader::dry_run(const Inputs& inputs, LoadOptions options) {
  options = checked_options(options);
  std::error_code ignored;  // Without a temporary directory, rows spill into the present one.
  Load load(std::move(options), std::filesystem::temp_directory_path(ignored));
  load.set_inputs(inputs);
  return run_to_end(load, nullptr);
}

}  // namespace kith
