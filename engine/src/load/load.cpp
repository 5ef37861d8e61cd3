#include "engine/src/load/load.h"

#include <system_error>
#include <utility>

#include "engine/src/load/mistakes.h"
#include "engine/src/load/options.h"
#include "engine/src/load/store.h"

namespace kith {
namespace {

std::unique_ptr<storage::Staging> stage(const std::optional<std::filesystem::path>& directory,
                                        const LoadOptions& options) {
  if (!directory) return nullptr;
  return std::make_unique<storage::Staging>(
      *directory,
      storage::StagingOptions{.overwrite = options.overwrite,
                              .discard_changes = options.discard_changes},
      *options.file_system);
}

std::filesystem::path spill_folder(const storage::Staging* staging) {
  std::error_code ignored;  // Without a temporary directory, rows spill into the present one.
  return staging != nullptr ? staging->folder() : std::filesystem::temp_directory_path(ignored);
}

uint64_t users_in(const std::filesystem::path& directory, const LoadOptions& options) {
  try {
    return Database(directory, {.file_system = options.file_system}).info().users;
  } catch (const Error&) {
    return 0;  // There is none, or it is damaged, which is a good reason to overwrite it.
  }
}

}  // namespace

Load::Load(const std::optional<std::filesystem::path>& directory, const LoadOptions& options)
    : staging_(stage(directory, checked_options(options))),
      resources_(checked_options(directory ? with_bad_rows_file(options, *directory) : options),
                 spill_folder(staging_.get())),
      users_before_(staging_ && options.overwrite ? users_in(staging_->directory(), options) : 0),
      excluded_(options.exclude_categories),
      rows_(resources_.spill, options.learn_influence),
      hierarchy_(network_.roads, workers().threads(), options.stop, resources_.clock) {}

LoadReport Load::finish(LoadReport report) {
  std::exchange(venues, {});
  sizes_.complete = true;
  make_room();
  if (refusal_) std::rethrow_exception(refusal_);
  is_gathering_ = true;
  gather_network(report);
  if (staging_) {
    store_network(report);
    workers().report("publishing", 0);
    workers().check_stop();
    staging_->publish();
    judge_replacement(users_before_, report.database.users, report.warnings);
  } else {
    report.database = count_network();
  }

  resources_.clock.pause();
  report.database.stages.clear();
  for (const auto& [name, seconds] : resources_.clock.stages()) {
    report.database.stages.push_back({name, seconds});
  }
  report.seconds = since_start_.seconds();
  return report;
}

void Load::store_network(LoadReport& report) {
  if (!resources_.plan.has_room_for_hierarchy(sizes_)) hierarchy_.wait();
  rows_.histories.time_zone = declared.time_zone;
  rows_.histories.clock = times.clock;
  const Names names{rows_.ids, rows_.keywords, rows_.attributes.columns(), [&](UserId user) {
                      return rows_.attributes.values_of(rows_.ids[number(user)]);
                    }};
  Stored stored = store(
      network_, names, rows_.histories, [&] { return hierarchy_.take(); }, resources_, *staging_);
  report.database = std::move(stored.info);
  report.median_self_distance = stored.median_self_distance;
  judge_roaming(stored.median_self_distance.value_or(0), report.database, options(),
                report.warnings);
}

Info Load::count_network() const {
  Info info{.users = network_.social.users(),
            .friendships = network_.social.friends.items.size() / 2,
            .keywords = rows_.keywords.size(),
            .road_nodes = network_.roads.nodes.size(),
            .roads = network_.roads.roads.size(),
            .topics = network_.social.topics,
            .attributes = rows_.attributes.columns(),
            .on_globe = network_.roads.on_globe,
            .learnt_influence = options().learn_influence || options().already_learnt,
            .cost = network_.roads.cost,
            .one_way = network_.roads.one_way,
            .plane_unit = network_.roads.plane_unit};
  for (const Visit& visit : network_.visits.items) info.checkins += visit.count;
  return info;
}

}  // namespace kith
