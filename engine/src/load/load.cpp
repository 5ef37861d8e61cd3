#include "engine/src/load/load.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/src/load/mistakes.h"
#include "engine/src/load/options.h"
#include "engine/src/load/store.h"

namespace kith {
namespace {

uint64_t count_unknown_ids(const Interner& ids, const Interner& known) {
  uint64_t unknown = 0;
  for (uint32_t id = 0; id < ids.size(); ++id) {
    if (!known.find(ids[id])) ++unknown;
  }
  return unknown;
}

Names names_in(const Rows& rows) {
  return {.id_of = [&](UserId user) { return rows.ids()[number(user)]; },
          .keywords = static_cast<uint32_t>(rows.keywords.size()),
          .text_of = [&](KeywordId keyword) { return rows.keywords.text(keyword); },
          .attribute_columns = rows.attributes.columns(),
          .attributes_of =
              [&](UserId user) { return rows.attributes.values_of(rows.ids()[number(user)]); }};
}

}  // namespace

Load::Load(LoadOptions options, const std::filesystem::path& folder)
    : resources(std::move(options), folder),
      bad_rows(resources.options.bad_rows_file, *resources.options.file_system),
      rows(resources.spill, resources.options.learn_influence, [this] { make_room(); }),
      hierarchy_(network_.roads, resources.workers.threads(), resources.options.stop,
                 resources.clock) {
  rows.excluded = ExcludedCategories(resources.options.exclude_categories);
}

void Load::set_inputs(Inputs given) {
  times.zone = input::time_zone_called(given.time_zone.value_or(""));
  times.clock = given.clock;
  inputs = std::move(given);
}

LoadReport Load::run(storage::Staging* staging) {
  LoadReport report;
  read_files(staging != nullptr, report);
  gather_network(report);
  if (staging != nullptr) {
    store_network(*staging, report);
    resources.workers.report("publishing", 0);
    resources.workers.check_stop();
    staging->publish();
  } else {
    report.database = count_network();
  }

  resources.clock.pause();
  report.database.stages.clear();
  for (const auto& [name, seconds] : resources.clock.stages()) {
    report.database.stages.push_back({name, seconds});
  }
  report.left_out = std::move(remarks_.left_out);
  report.parts = remarks_.parts;
  report.warnings = std::move(remarks_.warnings);
  report.seconds = since_start_.seconds();
  return report;
}

bool Load::find_on_globe(input::InputFiles& files) const {
  if (!inputs.roads.paths.empty() || !inputs.road_nodes.paths.empty() ||
      !inputs.checkins.paths.empty()) {
    return files.on_globe();
  }
  if (!inputs.coordinates && !inputs.plane_unit && points.could_be_degrees()) {
    throw Error(ErrorKind::BadInput,
                "the points could be degrees or planar; say which with `coordinates`");
  }
  return inputs.coordinates == Coordinates::Globe;
}

RoadNetwork Load::read_roads(input::InputFiles& files) {
  const bool in_files = !inputs.roads.paths.empty() || !inputs.road_nodes.paths.empty();
  if (in_files && !given_roads.empty()) {
    throw Error(ErrorKind::InvalidArgument,
                "roads come from files or from memory, not both: their nodes could not be joined");
  }
  const bool on_globe = find_on_globe(files);
  if (on_globe) {
    require_option(!inputs.plane_unit, "`plane_unit` is for planar data, and these are degrees");
    points.require_on_globe();
  } else {
    measure_on_plane(inputs, resources.options);
  }
  RoadNetwork roads = in_files ? files.read_roads() : given_roads.finish(on_globe, inputs);
  roads.cost = inputs.cost;
  roads.one_way = !inputs.two_way;
  roads.plane_unit = inputs.plane_unit.value_or(0);
  sizes_.road_nodes = roads.nodes.size();
  return roads;
}

/// The roads come first, so that their hierarchy can be built while the rest is read.
void Load::read_files(bool building, LoadReport& report) {
  bad_rows.protect(inputs);
  input::InputFiles files(inputs, resources.workers,
                          [&](const input::BadRow& row) { bad_rows.add(row); });
  network_.roads = gather_roads(read_roads(files), resources.workers, remarks_);
  // Roads that are all the same both ways take half the space and time without directions.
  network_.roads.one_way = sizes_.one_way =
      inputs.one_way || std::ranges::any_of(network_.roads.roads, &Road::one_way);
  sizes_.roads = network_.roads.roads.size();
  judge_map(network_.roads, !inputs.roads.paths.empty() || !network_.roads.nodes.empty(),
            !inputs.checkins.paths.empty() || rows.checkins.sorter().rows() > 0);
  if (building && resources.workers.threads() > 1 &&
      resources.plan.has_room_for_hierarchy(sizes_)) {
    hierarchy_.start();
  }
  rows.read(files, inputs, times);
  has_all_rows_ = true;
  report.files = files.reports();
  std::ranges::copy(files.warnings(), std::back_inserter(remarks_.warnings));
  report.bad_rows_file = bad_rows.finish();
}

void Load::gather_network(LoadReport& report) {
  // A database may start from roads alone, and get its users from a writer.
  if (rows.ids().size() == 0 && !network_.roads.roads.empty()) {
    remarks_.warnings.emplace_back("There are no users, so the database starts with roads alone.");
  } else {
    judge_users(rows, inputs.ids, remarks_.warnings);
  }
  judge_topics(rows, resources.options, remarks_.warnings);
  remarks_.leave_out(count_unknown_ids(rows.attributes.ids(), rows.ids()),
                     "metadata_of_unknown_users",
                     "ids with metadata that the friends, check-ins and keywords do not name");
  remarks_.leave_out(rows.excluded.dropped(), "checkins_excluded",
                     "check-ins of excluded categories");
  std::ranges::copy(rows.excluded.warnings(), std::back_inserter(remarks_.warnings));
  const size_t users = rows.ids().size();

  // A program's only arc is no table, which could have listed each friendship once.
  if (inputs.friends.paths.empty() && rows.arcs().sorter().rows() == 1)
    resources.options.directed = !resources.options.symmetric;
  network_.social = gather_friends(rows.arcs(), users, growth_of(sizes_.arcs), resources, remarks_);

  const auto hold_visits = [&](uint64_t places, uint64_t visits) {
    sizes_.places = places;
    sizes_.visits = visits;
    make_room();
  };
  SnappedCheckins snapped =
      gather_checkins(rows.checkins, users, network_.roads, hold_visits, resources, remarks_);
  report.moved = snapped.moved;
  network_.places = std::move(snapped.places);
  network_.visits = std::move(snapped.visits);
  keep_home_checkins(network_, resources, remarks_);

  if (rows.learner) {
    const bool has_keywords = !inputs.keywords.paths.empty() || rows.keywords.size() > 0;
    learn_from_checkins(
        *rows.learner, network_.social, has_keywords ? nullptr : &rows.keywords,
        [&](uint64_t) { make_room(); }, resources, remarks_);
  }

  resources.workers.report("keywords", 0);
  const Growth hold_keywords = growth_of(sizes_.keywords);
  network_.keywords = rows.keywords.finish(users, hold_keywords);
  hold_keywords(network_.keywords.items.size());

  resources.plan.check_building(sizes_);
  report.spilled_bytes = rows.spilled_bytes();
}

void Load::store_network(const storage::Staging& staging, LoadReport& report) {
  if (!resources.plan.has_room_for_hierarchy(sizes_)) hierarchy_.wait();
  rows.histories.time_zone = inputs.time_zone.value_or("");
  rows.histories.clock = inputs.clock;
  Stored stored = store(
      network_, names_in(rows), rows.histories, [&] { return hierarchy_.take(); }, resources,
      staging);
  report.database = std::move(stored.info);
  report.median_self_distance = stored.median_self_distance;
  judge_roaming(stored.median_self_distance.value_or(0), report.database, resources.options,
                remarks_.warnings);
}

Info Load::count_network() const {
  const LoadOptions& options = resources.options;
  Info info{.users = network_.social.users(),
            .friendships = network_.social.friends.items.size() / 2,
            .keywords = rows.keywords.size(),
            .road_nodes = network_.roads.nodes.size(),
            .roads = network_.roads.roads.size(),
            .topics = network_.social.topics,
            .attributes = rows.attributes.columns(),
            .on_globe = network_.roads.on_globe,
            .learnt_influence = options.learn_influence || options.already_learnt,
            .cost = network_.roads.cost,
            .one_way = network_.roads.one_way,
            .plane_unit = inputs.plane_unit};
  for (const Visit& visit : network_.visits.items) info.checkins += visit.count;
  return info;
}

void Load::make_room() {
  resources.workers.check_stop();
  rows.measure(sizes_);
  if (has_all_rows_) {
    resources.plan.check_gathering(sizes_, rows.at_most(sizes_));
  } else {
    resources.plan.check_reading(sizes_, rows.at_most(sizes_));
  }
  if (!resources.plan.has_room_for_hierarchy(sizes_)) hierarchy_.wait();
}

Growth Load::growth_of(uint64_t& size) {
  return [this, &size](uint64_t items) {
    size = items;
    make_room();
  };
}

}  // namespace kith
