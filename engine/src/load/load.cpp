#include "engine/src/load/load.h"

#include <system_error>
#include <utility>

#include "engine/src/common/describe.h"
#include "engine/src/ingest/refuse.h"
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
                              .discard_changes = options.discard_changes,
                              .patience = {options.wait, options.stop}},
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

Load::Load(std::unique_ptr<storage::Staging> own, storage::Staging* other,
           const LoadOptions& options)
    : own_staging_(std::move(own)),
      staging_(own_staging_ ? own_staging_.get() : other),
      resources_(checked_options(options), spill_folder(staging_)),
      users_before_(own_staging_ && options.overwrite ? users_in(staging_->directory(), options)
                                                      : 0),
      rows_(resources_, venues),
      hierarchy_(network_.roads, workers().threads(), options.stop, resources_.clock) {
  set_rules(rules_in(options));
}

Load::Load(const std::optional<std::filesystem::path>& directory, const LoadOptions& options)
    : Load(stage(directory, checked_options(options)), nullptr,
           directory ? with_bad_rows_file(options, *directory) : options) {}

Load::Load(storage::Staging& staging, const LoadOptions& options)
    : Load(nullptr, &staging, options) {}

void Load::set_rules(Rules rules) {
  check_rules(rules);
  require_option(rules.learn_influence != true || learns() || rows_.checkins.sorter().rows() == 0,
                 "these rules learn influence, so set them before the first check-in");
  times.zone = time_zone_called(rules.time_zone.value_or(""));
  times.clock = rules.clock;
  ids = rules.ids;
  learns_keywords = rules.learnt_keywords == true;
  if (rules.exclude_categories != resources_.rules.exclude_categories) {
    excluded_ = ExcludedCategories(rules.exclude_categories.value_or(std::vector<std::string>{}));
  }
  resources_.rules = std::move(rules);
}

LoadReport Load::finish(LoadReport report) {
  take_incomplete_checkins();
  std::exchange(described_items, {});
  sizes_.complete = true;
  make_room();
  if (refusal_) std::rethrow_exception(refusal_);
  is_gathering_ = true;
  gather_network(report);
  if (staging_) {
    store_network(report);
    workers().report("publishing", 0);
    workers().check_stop();
    if (own_staging_) own_staging_->publish();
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
  rows_.histories.has_unix_times = times.has_unix_times;
  const Names names{
      rows_.ids,
      rows_.keywords,
      rows_.attributes.columns(),
      [&](UserId user) { return rows_.attributes.values_of(rows_.ids[number(user)]); },
      continuation ? continuation->offsets : Offsets{},
      rows_.actions,
      learnt_};
  Stored stored = store(
      network_, names, rows_.histories, [&] { return hierarchy_.take(); }, resources_, *staging_);
  report.database = std::move(stored.info);
  report.median_self_distance = stored.median_self_distance;
  judge_roaming(stored.median_self_distance.value_or(0), report.database, rules(), report.warnings);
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
            .learnt_influence = rules().learnt_influence == true,
            .cost = network_.roads.cost,
            .one_way = network_.roads.one_way,
            .plane_unit = network_.roads.plane_unit,
            .rules = rules()};
  for (const Visit& visit : network_.visits.items) info.checkins += visit.count;
  info.actions = rows_.actions.counts().actions;
  info.items = rows_.actions.counts().items;
  info.learning = describe_learning(learnt_.model, info.topics);
  return info;
}

}  // namespace kith
