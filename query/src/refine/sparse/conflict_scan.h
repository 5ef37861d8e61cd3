// Finds conflicts among any number of users in linear memory: those of a batch of sources at a
// time.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "query/src/refine/candidates.h"

namespace kith {

class DistanceLandmarks;
class HopScan;
class InfluenceScan;

/// The limits that count, beside hops, in a scan.
struct ScanLimits {
  bool influence = false;
  const DistanceLandmarks* distances = nullptr;

  bool any() const { return influence || distances != nullptr; }
};

class ConflictScan {
 public:
  static constexpr std::integral_constant<size_t, 8> kWords{};
  static constexpr size_t kLanes = 64 * kWords;
  /// A bit for each source of a batch.
  struct alignas(64) Lanes : std::array<bits::Word, kWords> {};

  /// Every conflict that a scan reports is real, but it may overlook some.
  enum class Care : uint8_t {
    /// For when everyone is a source in turn: a conflict may show only from one of its ends.
    OneWay,
    BothWays,
    /// As OneWay, and it overlooks none, however close to a limit. The sources must ascend.
    Exact,
  };

  /// The candidates must outlive it, unchanged.
  ConflictScan(const Candidates& candidates, ScanLimits limits);
  ~ConflictScan();

  size_t batch_size() const { return candidates_.context().thresholds.scanned_at_once; }

  /// By user, the sources with whom they conflict. It is valid until the next scan.
  std::span<const Lanes> run(std::span<const Vertex> sources, Care care);

  struct Sample {
    /// First some of the required users, and then others, drawn evenly.
    std::vector<Vertex> sources;
    Lanes required{};
    std::span<const Lanes> conflicts;

    bool conflicts_with_required(Vertex user) const {
      return bits::overlap(kWords, conflicts[user].data(), required.data());
    }
  };
  Sample sample();

 private:
  const Candidates& candidates_;
  const DistanceLandmarks* landmarks_;
  /// Those with the most ties first.
  std::vector<Vertex> by_degree_;
  std::unique_ptr<HopScan> hops_;
  std::unique_ptr<InfluenceScan> influence_;
  std::vector<Lanes> conflicts_;
};

}  // namespace kith
