#include "engine/src/common/describe.h"

#include "engine/src/common/rules.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/page_kinds.h"
#include "storage/src/layout/topics/action_entries.h"

namespace kith {

Info describe(Reader& reader, const storage::PageFile& file, const storage::Catalog& catalog) {
  const auto& [social, roads, index] = reader.manifest.fields();
  CatalogNotes notes = read_notes(reader.catalog);
  Info info{
      .users = social.users,
      .friendships = social.friendships,
      .checkins = roads.checkins,
      .keywords = social.keywords,
      .road_nodes = roads.nodes,
      .roads = roads.roads,
      .topics = social.topics,
      .attributes = std::move(notes.attribute_columns),
      .on_globe = roads.on_globe,
      .learnt_influence = social.learnt_influence,
      .format_version = catalog.format_version(),
      .page_size = file.page_size(),
      .load_id = file.load_id(),
      .page_file_bytes = uint64_t{file.page_count()} * file.page_size(),
      .catalog_bytes = catalog.file_size(),
      .cost = roads.journeys.cost,
      .one_way = roads.journeys.one_way,
  };
  for (size_t kind = 0; kind < storage::kPageKinds; ++kind) {
    const auto [pages, used_bytes] = file.usage()[kind];
    const std::string_view name = page_kind::name(static_cast<storage::PageKind>(kind));
    if (pages > 0) info.pages.push_back({std::string(name), pages, used_bytes});
  }
  for (const TreeLayout& tree : index.trees) {
    info.trees.push_back({std::string(tree.name()), tree.height, tree.nodes, tree.fan_out()});
  }
  for (const auto& [name, seconds] : notes.stages) info.stages.push_back({name, seconds});
  const HistoryLayout& history = reader.manifest.history;
  info.venues = history.venues - history.spare_venues;
  info.uncounted_checkins = history.uncounted;
  info.timed_checkins = history.times.checkins;
  if (history.times.checkins > 0) {
    info.first_time = history.times.first;
    info.last_time = history.times.last;
  }
  info.clock = history.given_clock();
  info.plane_unit = roads.journeys.known_plane_unit();
  info.time_zone = history.time_zone;
  info.rules = rules_of(reader.manifest);
  info.offsets = read_offsets(reader.catalog);
  const ActionCounts log = read_action_counts(reader.catalog);
  info.actions = log.actions;
  info.items = log.items;
  info.learning = describe_learning(reader.manifest.model, social.topics);
  return info;
}

std::optional<Learning> describe_learning(const LearntModel& model,
                                          std::span<const std::string> topics) {
  if (model.topics.empty()) return std::nullopt;
  const LearningTally& tally = model.tally;
  topics = topics.last(model.topics.size());
  Learning learning{.topics = {topics.begin(), topics.end()},
                    .topics_from = model.source == LearntModel::Source::Categories ? "categories"
                                   : model.source == LearntModel::Source::Text     ? "text"
                                                                                   : "nothing",
                    .first_actions = tally.actions,
                    .items = tally.items,
                    .trials = tally.trials,
                    .successes = tally.successes,
                    .arcs_with_success = tally.arcs_with_success};
  if (tally.held_out_won > 0 && tally.held_out_won < tally.held_out) {
    learning.held_out = {tally.held_out,       tally.held_out_won, tally.model.auc,
                         tally.model.log_loss, tally.constant.auc, tally.constant.log_loss};
  }
  return learning;
}

}  // namespace kith
