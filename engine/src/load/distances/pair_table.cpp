// Close friends have neighbouring numbers, so a block of consecutive users and their partners
// shares most of its places, and is measured in one pass over the hierarchy.
#include "engine/src/load/distances/pair_table.h"

#include <algorithm>
#include <utility>

#include "engine/src/load/distances/road_meter.h"
#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

constexpr uint32_t kUsersPerPairBlock = 512;
/// The blocks that each thread measures between two writes.
constexpr size_t kPairBlocksPerThread = 16;
/// The rest of a block is left to the queries once it has taken this much work for each of its
/// pairs and visits, and its share of the work for the table. That happens if its users are
/// scattered over a large map.
constexpr uint64_t kWorkPerPairOrVisit = 4'000;
constexpr uint64_t kWorkPerTable = 4'000'000'000;

/// How far a search needs to go: four times the 90th percentile of the distances of some chosen
/// pairs. It is infinite if that would cover much of the map anyway.
double estimate_reach(const RoadMeter& meter, const PairChoice& choice) {
  constexpr uint32_t kSampledRows = 64;
  constexpr size_t kSampledPerRow = 8;
  if (!meter.has_roads()) return kInfinity;
  const size_t users = meter.network().visits.size();
  PairChoice::Scratch scratch;
  TripBatch batch(meter);
  for (uint32_t user = 0; user < users && !batch.is_full(); user += users / kSampledRows + 1) {
    const std::span<const uint32_t> partners = choice.partners_of(user, scratch);
    for (size_t index = 0; index < partners.size(); index += partners.size() / kSampledPerRow + 1) {
      batch.add(user, partners[index]);
    }
  }
  Budget unlimited;
  std::vector<double> distances = batch.measure(kInfinity, unlimited);
  if (distances.empty()) return kInfinity;
  const auto long_one = distances.begin() + std::ssize(distances) * 9 / 10;
  std::ranges::nth_element(distances, long_one);
  const double reach = 4 * *long_one;
  return 3 * reach < meter.longest_route() ? reach : kInfinity;
}

class PairTableBuilder {
 public:
  PairTableBuilder(const RoadMeter& meter, const PivotDistances& pivots, PairAllowance allowance,
                   const Workers& workers, const KnownPairs& known)
      : meter_(meter),
        pivots_(pivots),
        workers_(workers),
        choice_(meter.network(), pivots, allowance, can_carry_pairs_over(meter, known), workers),
        room_(allowance.bytes) {
    table_.least_distances.resize(friends_.items.size());
    table_.reach = estimate_reach(meter, choice_);
    if (!can_carry_pairs_over(meter, known)) return;
    // Pairs that are carried over were chosen for an earlier network, so they get some slack.
    const uint64_t most_pairs = allowance.bytes / 8 * 3;
    carried_ = carry_pairs_over(meter, choice_, known, table_.reach, most_pairs, workers);
    if (carried_) room_ += room_ / 2;
  }

  PairTable write(storage::PageWriter& file) && {
    storage::RecordTableWriter rows(file, page_kind::kPairs);
    std::vector<PairChoice::Scratch> scratch(workers_.threads());
    const size_t wave_size = kPairBlocksPerThread * workers_.threads();
    for (size_t first = 0; first < blocks_; first += wave_size) {
      workers_.report("pair distances", static_cast<double>(first) / static_cast<double>(blocks_));
      std::vector<Lists<PairEntry>> wave(std::min(wave_size, blocks_ - first));
      workers_.run(wave.size(), [&](size_t task, unsigned thread) {
        wave[task] = measure_block(first_user(first + task), scratch[thread]);
        bound_friendships(first_user(first + task), wave[task]);
      });
      for (size_t task = 0; task < wave.size(); ++task) {
        append_rows(first_user(first + task), wave[task], rows);
      }
    }
    table_.rows = rows.finish();
    workers_.report("pair distances", 1);
    return std::move(table_);
  }

 private:
  static uint32_t first_user(size_t block) {
    return static_cast<uint32_t>(block * kUsersPerPairBlock);
  }

  /// The rows of the block's users.
  Lists<PairEntry> measure_block(uint32_t first, PairChoice::Scratch& scratch) const {
    const size_t end = std::min<size_t>(friends_.size(), first + kUsersPerPairBlock);
    Lists<PairEntry> rows;
    if (carried_) {
      for (uint32_t user = first; user < end; ++user) {
        rows.items.insert(rows.items.end(), (*carried_)[user].begin(), (*carried_)[user].end());
        rows.close_list();
      }
      return rows;
    }
    for (uint32_t user = first; user < end; ++user) {
      for (const uint32_t other : choice_.partners_of(user, scratch)) {
        rows.items.push_back({UserId{other}});
      }
      rows.close_list();
    }
    const Lists<Visit>& visits = meter_.network().visits;
    const uint64_t work =
        kWorkPerPairOrVisit * (rows.items.size() + visits.starts[end] - visits.starts[first]) +
        kWorkPerTable / blocks_;
    uint32_t row = 0;
    const auto users_of = [&](size_t entry) {
      while (rows.starts[row + 1] <= entry) ++row;
      return std::pair(first + row, number(rows.items[entry].other));
    };
    const auto measured = static_cast<uint32_t>(
        measure_pairs(meter_, table_.reach, work, workers_, rows.items, users_of));
    for (uint32_t& start : rows.starts) start = std::min(start, measured);
    return rows;
  }

  /// Sets both arcs of each friendship from a user of the block to a higher one.
  void bound_friendships(uint32_t first, const Lists<PairEntry>& rows) {
    for (uint32_t user = first; user < first + rows.size(); ++user) {
      const std::span<const PairEntry> row = rows[user - first];
      for (size_t arc = friends_.starts[user]; arc < friends_.starts[user + 1]; ++arc) {
        const UserId other = friends_.items[arc];
        if (number(other) < user) continue;
        const auto entry = std::ranges::lower_bound(row, other, {}, &PairEntry::other);
        const DistanceCode code = entry != row.end() && entry->other == other
                                      ? entry->distance
                                      : bound_from_pivots(user, number(other));
        const std::span<const UserId> back = friends_[number(other)];
        const auto position = std::ranges::lower_bound(back, UserId{user}) - back.begin();
        table_.least_distances[arc] = code;
        table_.least_distances[friends_.starts[number(other)] + position] = code;
      }
    }
  }

  DistanceCode bound_from_pivots(uint32_t a, uint32_t b) const {
    const Lists<Visit>& visits = meter_.network().visits;
    if (visits[a].empty() || visits[b].empty()) return DistanceScale::kNoRoute;
    return scale_.encode(pivots_.of(a).lower_bound(pivots_.of(b)) * scale_.unit);
  }

  // The choice of pairs rests on a sample, so the last rows may find the room used up.
  void append_rows(uint32_t first, const Lists<PairEntry>& rows, storage::RecordTableWriter& out) {
    storage::ByteWriter bytes;
    for (uint32_t index = 0; index < rows.size(); ++index) {
      bytes.clear();
      encode_pair_row(bytes, UserId{first + index}, rows[index]);
      if (bytes.size() <= room_) {
        room_ -= bytes.size();
        table_.pairs += rows[index].size();
      } else {
        bytes.clear();
      }
      out.append(bytes.bytes());
    }
  }

  const RoadMeter& meter_;
  const PivotDistances& pivots_;
  const Workers& workers_;
  const Lists<UserId>& friends_ = meter_.network().social.friends;
  const DistanceScale scale_ = meter_.scale();
  const size_t blocks_ = (friends_.size() + kUsersPerPairBlock - 1) / kUsersPerPairBlock;
  const PairChoice choice_;
  uint64_t room_;
  std::optional<Lists<PairEntry>> carried_;
  PairTable table_;
};

}  // namespace

PairTable write_pair_table(const RoadMeter& meter, const PivotDistances& pivots,
                           PairAllowance allowance, const Workers& workers,
                           storage::PageWriter& file, const KnownPairs& known) {
  return PairTableBuilder(meter, pivots, allowance, workers, known).write(file);
}

}  // namespace kith
