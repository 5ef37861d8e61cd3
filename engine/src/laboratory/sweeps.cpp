// The paper's experiments on one database: one parameter at a time takes each of its values.
#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <system_error>

#include "engine/src/database/database_state.h"
#include "engine/src/laboratory/sweep_parts.h"
#include "engine/src/write/rebuild.h"
#include "storage/src/layout/page_kinds.h"

namespace kith::experimental {
namespace {

/// The published rules add topics up where Kith averages them. Explicit weights mean the same to
/// both.
Query with_averaged_topics(Query query, const Info& info) {
  if (query.topics.empty() && !info.learnt_influence) query.topics = info.topics;
  if (query.topic_weights.empty() && !query.topics.empty()) {
    query.topic_weights.assign(query.topics.size(), 1 / static_cast<double>(query.topics.size()));
  }
  return query;
}

constexpr std::string_view kSweepHeader =
    "workload,parameter,value,method,query,members,proven,candidates,page_accesses,page_reads,"
    "catalog_reads,micros,filter_accesses,filter_micros,stopped_by,broken_pairs,most_hops,"
    "least_influence,farthest,unused_reads,read_micros\n";

std::string figures_of(const Answer& answer, const std::optional<Violations>& violations) {
  Cost filter;
  const Explanation explanation = answer.explanation.value_or(Explanation{});
  for (const Explanation::Phase& phase : explanation.phases) {
    if (phase.name == "filter") filter = phase.cost;
  }
  const std::string broken =
      violations ? fmt::format("{},{},{:.6g},{:.6g}", violations->pairs, violations->hops.worst,
                               violations->influence.worst, violations->distance.worst)
                 : ",,,";
  const Stats& stats = answer.stats;
  return fmt::format("{},{:d},{},{},{},{},{},{},{},{},{},{},{}", answer.members.size(),
                     answer.proven, stats.candidates, stats.page_accesses, stats.page_reads,
                     stats.catalog_reads, stats.micros, filter.page_accesses, filter.micros,
                     answer.stopped_by, broken, stats.unused_reads, stats.read_micros);
}

/// A copy of a database in another layout, which lasts as long as this does.
class RebuiltCopy {
 public:
  explicit RebuiltCopy(const std::filesystem::path& scratch) {
    std::error_code unknown;  // the copy then goes into the working directory
    directory_ = (scratch.empty() ? std::filesystem::temp_directory_path(unknown) : scratch) /
                 fmt::format("kith-sweep-{:08x}", std::random_device()());
  }
  ~RebuiltCopy() {
    std::error_code ignored;
    if (is_published_) std::filesystem::remove_all(directory_, ignored);
  }
  RebuiltCopy(const RebuiltCopy&) = delete;
  RebuiltCopy& operator=(const RebuiltCopy&) = delete;

  Database build(const Database& original, const Setting& setting, const std::stop_token& stop) {
    DatabaseAccess::State& snapshot = DatabaseAccess::state(original);
    LoadOptions layout = options_of(snapshot);
    layout.file_system = &storage::FileSystem::real();
    layout.stop = stop;
    setting.change_layout(layout);
    storage::Staging staging(directory_, {}, *layout.file_system);
    rebuild(snapshot, layout, staging);
    staging.publish();
    is_published_ = true;
    OpenOptions open = snapshot.base->options;
    open.file_system = nullptr;
    return Database(directory_, open);
  }

 private:
  std::filesystem::path directory_;
  bool is_published_ = false;
};

using Workload = std::vector<DrawnQuery>;

/// The parameters vary over the last.
std::vector<std::pair<std::string_view, Workload>> choose_workloads(const Database& database,
                                                                    const SweepOptions& sweep) {
  WorkloadOptions drawing = sweep.workload;
  if (!sweep.queries.empty()) return {{"own", adopt_workload(database, sweep.queries, drawing)}};
  drawing.non_empty = false;
  Workload any = draw_workload(database, drawing);
  drawing.non_empty = true;
  Workload answered = draw_workload(database, drawing);
  if (answered.empty()) return {{"any", std::move(any)}};
  return {{"any", std::move(any)}, {"answered", std::move(answered)}};
}

std::string run_once(const Database& database, const Query& query, const QueryOptions& options,
                     const Setting& setting, bool as_published) {
  const Answer answer = database.query(query, options);
  std::optional<Violations> violations;
  // Judging the paper's set is no part of the method's cost, so it takes a query of its own.
  if (answer.stopped_by == "refinement" && setting.pool_pages == 0) {
    QueryOptions judging{.details = true, .stop = options.stop};
    judging.experiment.use_paper_refinement();
    if (as_published) judging.experiment.as_published();
    violations = database.query(query, judging).violations;
  }
  if (options.stop.stop_requested()) {
    throw Error(ErrorKind::Cancelled, "stopped before the experiments were done");
  }
  return figures_of(answer, violations);
}

Database with_pool_of(const Database& database, size_t bytes) {
  const DatabaseAccess::State& state = DatabaseAccess::state(database);
  OpenOptions open = state.base->options;
  open.pool.bytes = bytes;
  return Database(state.generation.folder().parent_path(), open);
}

}  // namespace

void run_sweeps(const Database& database, const SweepOptions& options,
                const std::function<void(std::string_view line)>& write) {
  const Info info = database.info();
  const auto measure = [&](std::string_view name, Workload workload, const Setting& setting) {
    if (setting.change_query) std::ranges::for_each(workload, setting.change_query);
    RebuiltCopy copy(options.scratch);
    Database measured =
        setting.change_layout ? copy.build(database, setting, options.workload.stop) : database;
    if (setting.pool_pages > 0)
      measured = with_pool_of(database, setting.pool_pages * info.page_size);
    for (SweptMethod& method : swept_methods(measured, options)) {
      for (size_t index = 0; index < workload.size(); ++index) {
        method.options.cold = setting.pool_pages == 0 || index == 0;
        const Query& asked = workload[index].query;
        const Query query = options.as_published ? asked : with_averaged_topics(asked, info);
        write(fmt::format(
            "{},{},{},{},{},{}\n", name, setting.parameter, setting.value, method.name, index,
            run_once(measured, query, method.options, setting, options.as_published)));
      }
    }
  };

  const std::vector<Setting> settings = settings_of(info, options.parameters);
  swept_methods(database, options);  // refuses a wrong name before any work is done
  const auto workloads = choose_workloads(database, options);
  write(kSweepHeader);
  for (const auto& [name, workload] : workloads) measure(name, workload, {"defaults"});
  const auto& [name, workload] = workloads.back();
  for (const Setting& setting : settings) measure(name, workload, setting);
}

std::string_view page_kind_name(storage::PageKind kind) { return page_kind::name(kind); }

}  // namespace kith::experimental
