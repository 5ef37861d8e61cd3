#include "engine/src/load/build.h"

#include <utility>

#include "layout/src/model/distance_scale.h"

namespace kith {

Build::Build(LoadOptions load_options, const std::filesystem::path& folder)
    : options(std::move(load_options)),
      clock(options.progress),
      workers(options.threads, options.stop,
              [this](std::string_view stage, double done) { clock.report(stage, done); }),
      plan(options.memory, workers.threads()),
      spill{folder, *options.file_system, plan.sorter_bytes(), options.stop},
      bad_rows(options.bad_rows_file, *options.file_system),
      rows(spill, options.learn_influence, [this] { make_room(); }),
      hierarchy(network.roads, workers.threads(), options.stop, clock) {}

void Build::make_room() {
  workers.check_stop();
  rows.measure(sizes);
  if (has_all_rows) {
    plan.check_gathering(sizes, rows.at_most(sizes));
  } else {
    plan.check_reading(sizes, rows.at_most(sizes));
  }
  if (!plan.has_room_for_hierarchy(sizes)) hierarchy.wait();
}

double Build::snap_limit() const {
  return options.snap_limit.value_or(network.roads.on_globe ? kDefaultSnapLimit : kInfinity);
}

}  // namespace kith
