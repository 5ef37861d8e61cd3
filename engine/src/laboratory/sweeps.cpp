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

class Sweep {
 public:
  using Workload = std::vector<DrawnQuery>;

  Sweep(const Database& database, const SweepOptions& options,
        const std::function<void(std::string_view)>& write)
      : database_(database), info_(database.info()), options_(options), write_(write) {}

  void run() {
    const std::vector<Setting> settings = settings_of(info_, options_.parameters);
    swept_methods(database_, options_);  // refuses a wrong name before any work is done
    const std::vector<std::pair<std::string_view, Workload>> workloads = choose_workloads();
    write_(kSweepHeader);
    for (const auto& [name, workload] : workloads) measure(name, workload, {"defaults"});
    const auto& [name, workload] = workloads.back();
    for (const Setting& setting : settings) measure(name, workload, setting);
  }

 private:
  /// The parameters vary over the last.
  std::vector<std::pair<std::string_view, Workload>> choose_workloads() const {
    WorkloadOptions drawing = options_.workload;
    if (!options_.queries.empty()) {
      return {{"own", adopt_workload(database_, options_.queries, drawing)}};
    }
    drawing.non_empty = false;
    Workload any = draw_workload(database_, drawing);
    drawing.non_empty = true;
    Workload answered = draw_workload(database_, drawing);
    if (answered.empty()) return {{"any", std::move(any)}};
    return {{"any", std::move(any)}, {"answered", std::move(answered)}};
  }

  void measure(std::string_view name, Workload workload, const Setting& setting) const {
    if (setting.change_query) std::ranges::for_each(workload, setting.change_query);
    RebuiltCopy copy(options_.scratch);
    Database database =
        setting.change_layout ? copy.build(database_, setting, options_.workload.stop) : database_;
    if (setting.pool_pages > 0) database = with_pool_of(setting.pool_pages);
    for (SweptMethod& method : swept_methods(database, options_)) {
      for (size_t index = 0; index < workload.size(); ++index) {
        method.options.cold = setting.pool_pages == 0 || index == 0;
        write_(fmt::format("{},{},{},{},{},{}\n", name, setting.parameter, setting.value,
                           method.name, index,
                           run_once(database, workload[index].query, method.options, setting)));
      }
    }
  }

  std::string run_once(const Database& database, const Query& asked, const QueryOptions& options,
                       const Setting& setting) const {
    const Query query = options_.as_published ? asked : with_averaged_topics(asked, info_);
    const Answer answer = database.query(query, options);
    std::optional<Violations> violations;
    // Judging the paper's set is no part of the method's cost, so it takes a query of its own.
    if (answer.stopped_by == "refinement" && setting.pool_pages == 0) {
      QueryOptions judging{.details = true, .stop = options.stop};
      judging.experiment.use_paper_refinement();
      if (options_.as_published) judging.experiment.as_published();
      violations = database.query(query, judging).violations;
    }
    if (options.stop.stop_requested()) {
      throw Error(ErrorKind::Cancelled, "stopped before the experiments were done");
    }
    return figures_of(answer, violations);
  }

  Database with_pool_of(size_t pages) const {
    const DatabaseAccess::State& state = DatabaseAccess::state(database_);
    OpenOptions open = state.base->options;
    open.pool.bytes = pages * info_.page_size;
    return Database(state.generation.folder().parent_path(), open);
  }

  const Database& database_;
  Info info_;
  const SweepOptions& options_;
  const std::function<void(std::string_view)>& write_;
};

}  // namespace

void run_sweeps(const Database& database, const SweepOptions& options,
                const std::function<void(std::string_view line)>& write) {
  Sweep(database, options, write).run();
}

std::string_view page_kind_name(storage::PageKind kind) { return page_kind::name(kind); }

}  // namespace kith::experimental
