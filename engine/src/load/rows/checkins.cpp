// Check-ins are sorted along a curve through the plane. That brings the rows of one point together,
// and lets each search for a road find the last one's part of the tree still in the cache. Rows
// that are off the map pass through a batch at a time and are never held.
#include "engine/src/load/rows/checkins.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <optional>
#include <tuple>

#include "engine/src/ingest/degrees.h"
#include "engine/src/ingest/refuse.h"

namespace kith {
namespace {

constexpr size_t kMostSampledPoints = 1000;
constexpr size_t kPointsPerSnappingTask = 256;

struct CheckinRecord {
  Point point;
  UserId user{};
  uint32_t count = 0;
};

struct Visitor {
  UserId user{};
  uint32_t count = 0;
};

uint32_t float_bits(double value) {
  constexpr double kLargest = std::numeric_limits<float>::max();
  return std::bit_cast<uint32_t>(static_cast<float>(std::clamp(value, -kLargest, kLargest)));
}

uint64_t spread_bits(uint64_t bits) {
  bits = (bits | bits << 16) & 0x0000ffff0000ffff;
  bits = (bits | bits << 8) & 0x00ff00ff00ff00ff;
  bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0f;
  bits = (bits | bits << 2) & 0x3333333333333333;
  return (bits | bits << 1) & 0x5555555555555555;
}

/// A Z-order over the coordinates' bits, which needs no bounds. Very near points may share a key.
uint64_t curve_key(Point point) {
  return spread_bits(float_bits(point.x)) << 1 | spread_bits(float_bits(point.y));
}

/// Counts distances by their leading bits, which tell them apart to 0.4%.
class DistanceTally {
 public:
  void add(double distance, uint64_t times) {
    counts_[float_bits(distance + 0.0) >> kDroppedBits] += times;
    total_ += times;
    largest_ = std::max(largest_, distance);
  }
  LoadReport::Spread spread() const { return {quantile(0.5), quantile(0.95), largest_}; }

 private:
  static constexpr int kDroppedBits = 15;

  double quantile(double share) const {
    uint32_t bin = 0;
    for (uint64_t seen = counts_[0];
         static_cast<double>(seen) < share * static_cast<double>(total_);) {
      seen += counts_[++bin];
    }
    return std::bit_cast<float>(bin << kDroppedBits);
  }

  std::vector<uint64_t> counts_ = std::vector<uint64_t>(size_t{1} << (31 - kDroppedBits));
  uint64_t total_ = 0;
  double largest_ = 0;
};

/// Hands out the sorter's rows in batches, sorted by user within each point and never splitting
/// one.
class PointBatches {
 public:
  explicit PointBatches(storage::Sorter& sorter) : sorter_(sorter), row_(sorter.next()) {}

  /// Each list holds the rows of one point. There are none at the end.
  const Lists<CheckinRecord>& next() {
    std::vector<CheckinRecord>& rows = batch_.items;
    rows.clear();
    batch_.starts.resize(1);
    while (row_ && rows.size() < kItemsPerGrowth) {
      const auto first = static_cast<uint32_t>(rows.size());
      for (const uint64_t key = row_->key; row_ && row_->key == key; row_ = sorter_.next()) {
        rows.push_back(storage::ByteReader(row_->payload).fixed<CheckinRecord>());
      }
      std::ranges::sort(std::span(rows).subspan(first), {}, [](const CheckinRecord& row) {
        return std::tuple(row.point.x, row.point.y, row.user);
      });
      for (uint32_t row = first + 1; row < rows.size(); ++row) {
        if (rows[row].point != rows[row - 1].point) batch_.starts.push_back(row);
      }
      batch_.close_list();
    }
    return batch_;
  }

 private:
  storage::Sorter& sorter_;
  std::optional<storage::Sorter::Row> row_;
  Lists<CheckinRecord> batch_;
};

std::vector<std::optional<Snapped>> snap_batch(const Lists<CheckinRecord>& batch,
                                               const Snapper& snapper, const Workers& workers) {
  std::vector<std::optional<Snapped>> snapped(batch.size());
  workers.run(batch.size() / kPointsPerSnappingTask + 1, [&](size_t task, unsigned) {
    const size_t first = task * kPointsPerSnappingTask;
    for (size_t i = first; i < std::min(first + kPointsPerSnappingTask, batch.size()); ++i) {
      snapped[i] = snapper.snap(batch[i].front().point);
    }
  });
  return snapped;
}

/// Adds one place's list, with each of its visitors once.
void add_visitors(Lists<Visitor>& visitors, std::span<const CheckinRecord> rows) {
  for (const CheckinRecord& row : rows) {
    if (&row == rows.data() || visitors.items.back().user != row.user) {
      visitors.items.push_back({row.user, 0});
    }
    uint32_t& count = visitors.items.back().count;
    if (row.count > UINT32_MAX - count) {
      refuse_over_limit(
          "one user's check-ins at x {}, y {} count more than {}: scale the counts down",
          row.point.x, row.point.y, UINT32_MAX);
    }
    count += row.count;
  }
  visitors.close_list();
}

Lists<Visit> visits_by_user(const Lists<Visitor>& visitors, size_t users) {
  return group_into_lists<Visit>(users, [&](auto add) {
    for (uint32_t place = 0; place < visitors.size(); ++place) {
      for (const auto [user, count] : visitors[place]) add(number(user), {PlaceId{place}, count});
    }
  });
}

}  // namespace

CheckinCollector::CheckinCollector(const Spill& spill)
    : sorter_(spill.for_payload(sizeof(CheckinRecord)), spill.files) {}

void CheckinCollector::add(UserId user, Point point, uint32_t count) {
  const CheckinRecord record{{point.x + 0.0, point.y + 0.0}, user, count};  // -0 becomes 0
  if (sorter_.rows() == sample_.size() * rows_per_sample_) sample_.push_back(point);
  if (sample_.size() == kMostSampledPoints) {
    for (size_t i = 0; i < sample_.size() / 2; ++i) sample_[i] = sample_[2 * i];
    sample_.resize(sample_.size() / 2);
    rows_per_sample_ *= 2;
  }
  const uint64_t hash = DistinctCounter::hash_of(point);
  points_.add(hash);
  visits_.add(DistinctCounter::mix(hash + number(user)));
  sorter_.add(curve_key(record.point), std::as_bytes(std::span(&record, 1)));
}

SnappedCheckins CheckinCollector::finish(size_t users, bool on_globe, const Snapper& snapper,
                                         const Workers& workers, const Held& held,
                                         const Uncounted& uncounted) {
  SnappedCheckins result;
  Lists<Visitor> visitors;
  DistanceTally moved;
  const auto all_rows = static_cast<double>(sorter_.rows());
  PointBatches batches(sorter_);
  for (double done = 0; done < all_rows;) {
    workers.report("snapping", done / all_rows);
    const Lists<CheckinRecord>& batch = batches.next();
    const auto snapped = snap_batch(batch, snapper, workers);
    for (size_t point = 0; point < batch.size(); ++point) {
      uint64_t count = 0;
      for (const CheckinRecord& row : batch[point]) count += row.count;
      const bool is_no_place = is_nowhere(on_globe, batch[point].front().point);
      const std::optional<Snapped>& found = snapped[point];
      (is_no_place ? result.nowhere : found ? result.on_map : result.off_map) += count;
      if (is_no_place || !found) {
        for (const CheckinRecord& row : batch[point]) uncounted(row.user, {row.point, row.count});
        continue;
      }
      result.places.push_back(found->place);
      moved.add(found->moved, count);
      add_visitors(visitors, batch[point]);
    }
    held(result.places.size(), visitors.items.size());
    done += static_cast<double>(batch.items.size());
  }
  result.visits = visits_by_user(visitors, users);
  result.moved = moved.spread();
  return result;
}

}  // namespace kith
