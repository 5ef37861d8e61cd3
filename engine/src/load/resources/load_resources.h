#pragma once

#include <filesystem>
#include <string_view>
#include <utility>

#include "engine/src/load/resources/memory_plan.h"
#include "engine/src/load/resources/spill.h"
#include "engine/src/load/resources/stage_clock.h"
#include "kith/load.h"
#include "storage/src/base/workers.h"

namespace kith {

/// What every stage of a load may use: its options, threads, memory and clock. It holds no data.
struct LoadResources {
  /// `load_options.file_system` is set. Temporary files go in `folder`.
  LoadResources(LoadOptions load_options, const std::filesystem::path& folder)
      : options(std::move(load_options)),
        clock(options.progress),
        workers(options.threads, options.stop,
                [this](std::string_view stage, double done) { clock.report(stage, done); }),
        plan(options.memory, workers.threads()),
        spill{folder, *options.file_system, plan.sorter_bytes(), options.stop} {}

  /// The stages read `rules`, and not the fields of these options that set them.
  const LoadOptions options;
  /// Load::set_roads() converts their lengths to the data's own unit.
  Rules rules;
  StageClock clock;
  const Workers workers;
  const MemoryPlan plan;
  const Spill spill;
};

}  // namespace kith
