#include <kith/database.h>
#include <kith/loader.h>

#include <array>

#include "promise.h"

namespace promise {

using namespace kith;
using namespace kith::storage;

namespace {

void use_batches(const std::filesystem::path& path) {
  std::array<std::byte, 1024> frame{};
  std::array requests{ReadRequest{.offset = 0, .into = frame, .got = 0}};
  FileSystem::real().open(path, false)->File::read_batch(requests);
  REQUIRE(requests[0].got == frame.size());

  const PageFile file(path, FileSystem::real());
  std::array reads{PageRead{.id = PageId{1}, .frame = frame, .page = {}}};
  file.read_batch(reads);
  REQUIRE(reads[0].page && !file.is_direct());

  BufferPool pool(file, {.policy = PolicyFactory(), .batch_reads = true});
  std::array pages{PageRef{.id = PageId{1}, .kind = PageKind::FirstFree}};
  PageCounts counts{};
  REQUIRE(pool.fetch(pages, counts) == 1 && pool.holds(PageId{1}) && pool.batch_size() == 0);
}

}  // namespace

void use_costs(const std::filesystem::path& folder) {
  use_batches(folder / "pages");
  const IndexOptions index{.checkin_bounds = true, .user_order = UserOrder::Shuffled};
  REQUIRE(index.user_order != UserOrder::Clustered && Refinement::Exact != Refinement::Paper);
  REQUIRE(parse_technique(to_string(Technique::CheckinBounds)) == Technique::CheckinBounds);

  int phases = 0;
  const Answer answer =
      Database(folder / "db")
          .query({.user = "bo"},
                 {.details = true,
                  .disabled_techniques = {Technique::PairTable, Technique::TrussNumbers,
                                          Technique::Hierarchy},
                  .refinement = Refinement::Paper,
                  .on_phase = [&](const Query*, std::string_view) { ++phases; }});
  const Violations broken = answer.violations.value();
  REQUIRE(phases > 0 && broken.pairs == 0 && answer.stats.unused_reads == 0);
  typed<Violations::Tally, uint64_t, double, uint64_t>(
      broken.hops, broken.influence.pairs, broken.distance.worst, answer.stats.read_micros);
}

}  // namespace promise
