#include "query/src/context/meter.h"

#include <algorithm>
#include <array>

#include "storage/src/base/read_timer.h"
#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

constexpr std::array kPhaseNames = {"lookup", "filter", "distances", "search", "details"};

}  // namespace

Meter::Meter(const Reader& reader, bool by_phase)
    : reader_(reader),
      earlier_read_time_(storage::ReadTimer::total_of_this_thread()),
      phases_(by_phase ? kPhaseNames.size() : 0) {}

Meter::Meter(const Reader& reader, const QueryOptions& options, const Query* query, Phase first)
    : Meter(reader, options.explain) {
  phase_ = first;
  if (!options.on_phase) return;
  listener_ = &options;
  query_ = query;
  announce();
}

void Meter::announce() const {
  listener_->on_phase(query_, kPhaseNames.at(static_cast<size_t>(phase_)));
}

void Meter::finish() const {
  if (listener_ != nullptr) listener_->on_phase(query_, "");
}

Meter::Reading Meter::now() const {
  return {std::chrono::steady_clock::now() - start_, reader_.pages.counts(),
          reader_.catalog.counts(), storage::ReadTimer::total_of_this_thread() - earlier_read_time_,
          reader_.pages.unused_reads()};
}

void Meter::close_phase() {
  const Reading end = now();
  Reading& sum = phases_[static_cast<size_t>(phase_)];
  sum.time += end.time - at_phase_start_.time;
  for (size_t kind = 0; kind < storage::kPageKinds; ++kind) {
    sum.pages[kind].accesses += end.pages[kind].accesses - at_phase_start_.pages[kind].accesses;
    sum.pages[kind].reads += end.pages[kind].reads - at_phase_start_.pages[kind].reads;
  }
  sum.catalog.lookups += end.catalog.lookups - at_phase_start_.catalog.lookups;
  sum.catalog.reads += end.catalog.reads - at_phase_start_.catalog.reads;
  sum.read_time += end.read_time - at_phase_start_.read_time;
  // A phase can use what another fetched, so it is charged only for what it added.
  sum.unused_reads += end.unused_reads - std::min(end.unused_reads, at_phase_start_.unused_reads);
  at_phase_start_ = end;
}

Cost Meter::cost_of(const Reading& reading) {
  Cost cost;
  cost.micros =
      static_cast<uint64_t>(std::chrono::ceil<std::chrono::microseconds>(reading.time).count());
  cost.read_micros = static_cast<uint64_t>(
      std::chrono::ceil<std::chrono::microseconds>(reading.read_time).count());
  cost.unused_reads = reading.unused_reads;
  cost.catalog_lookups = reading.catalog.lookups;
  cost.catalog_reads = reading.catalog.reads;
  for (size_t kind = 0; kind < storage::kPageKinds; ++kind) {
    const auto [accesses, reads] = reading.pages[kind];
    if (accesses == 0 && reads == 0) continue;
    cost.pages.push_back(
        {std::string(page_kind::name(static_cast<storage::PageKind>(kind))), accesses, reads});
    cost.page_accesses += accesses;
    cost.page_reads += reads;
  }
  return cost;
}

Cost Meter::total() const { return cost_of(now()); }

std::vector<Explanation::Phase> Meter::phases() {
  enter(phase_);
  std::vector<Explanation::Phase> named;
  named.reserve(phases_.size());
  for (size_t phase = 0; phase < phases_.size(); ++phase) {
    named.push_back({kPhaseNames.at(phase), cost_of(phases_[phase])});
  }
  return named;
}

void add_cost(Cost& whole, const Cost& part) {
  whole.micros += part.micros;
  whole.page_accesses += part.page_accesses;
  whole.page_reads += part.page_reads;
  whole.catalog_lookups += part.catalog_lookups;
  whole.catalog_reads += part.catalog_reads;
  whole.read_micros += part.read_micros;
  whole.unused_reads += part.unused_reads;
  for (const PageCost& pages : part.pages) {
    auto sum = std::ranges::find(whole.pages, pages.kind, &PageCost::kind);
    if (sum == whole.pages.end()) sum = whole.pages.insert(sum, {.kind = pages.kind});
    sum->accesses += pages.accesses;
    sum->reads += pages.reads;
  }
}

}  // namespace kith
