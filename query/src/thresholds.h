// The sizes at which the walk and the refinement switch algorithms. None of them changes a proven
// answer's size. Tests shrink them, so that a search over all subsets can judge the large paths.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>

namespace kith {

/// A code path that only some queries take. Tests check that they have reached each.
enum class Path : uint8_t {
  WalkByInfluence,
  DropByBitmaps,
  DropByPivots,
  LookAtPart,
  WalkCutShort,
  ThinOut,
  ThinByDistance,
  WholeTruss,
  Ball,
  DensestPart,
  ExpensiveDistances,
  DropByReach,
  DropHeuristic,
  SparseSearch,
  SparseBlocks,
  SparseBound,
  SparseBranch,
  DistanceByLandmarks,
  CliqueSearch,
  InfraChromatic,
  BestFirst,
  DropByRecolouring,
  WeakenedInfluence,
  InfluenceInParts,
  CertifiedByLandmarks,
  BoundByProgram,
  CutByTruss,
  CutByHops,
  CutByInfluence,
  LazyCut,
  DropByReducedCost,
  DropByProbing,
  DiveByProgram,
  BranchOnBiclique,
  FoldedNode,
  CappedPart,
  CappedAmongMany,
  SizeRuledOut,
  LazyFarPair,
  MeasuredAfterAll,
  Count,
};

using Paths = std::bitset<static_cast<size_t>(Path::Count)>;

struct Thresholds {
  /// From this many hops on, influence ends a walk sooner than hops do.
  uint32_t many_hops = 5;
  /// From this many users in a wave, the walk asks the bitmaps about rare keywords, not the lists.
  size_t wave_worth_bitmaps = 256;
  /// Keywords are rare if there are more than this many users for each of their holders.
  uint64_t users_per_rare_holder = 8;
  /// Pivot vectors cost reads of their own, which only a wave of this many repays.
  size_t wave_worth_pivots = 48;
  /// Before a wave of this many, the search looks at those whom the walk has read. Under max_size
  /// that may spare the wave, and pays far sooner.
  size_t wave_worth_a_look = 2048;
  size_t capped_wave_worth_a_look = 64;
  /// How many of such a wave are read before the first look.
  size_t first_portion = 24;

  /// Up to this many users go straight to the bit matrices.
  size_t few_users = 256;
  /// The matrices of this many take 16 MiB, and more are searched on lists. Their numbers must fit
  /// 16 bits.
  size_t most_in_matrices = 8192;
  /// How many users are scanned for conflicts at once, and how many make a sample. At most 512.
  size_t scanned_at_once = 512;
  /// How many users the first early answer is sought among.
  size_t first_part = 64;
  /// If the first root takes more work than this under max_distance, smaller parts come before it.
  uint64_t expensive_root_work = 250'000'000;
  /// From this many pairs on, landmarks are asked before paths of influence are sought.
  size_t pairs_worth_landmarks = 50'000;
  /// From this many pairs on, threads share a check of everyone's influence.
  size_t pairs_worth_threads = 500'000;
  /// Up to this many users are searched depth-first, until that has taken this much work.
  size_t most_depth_first = 256;
  uint64_t depth_first_work = 4'000'000;
  /// The memory for open nodes: for those that the best-first search keeps whole, and for any
  /// others.
  size_t most_bytes_unfolded = size_t{128} << 20;
  size_t most_bytes_on_stack = size_t{64} << 20;

  /// Under max_size, the search branches on lists until no more than this many users are left.
  size_t most_capped = 1024;
  /// Under max_size, distances are measured only for likely answers while there are more than this
  /// many candidates for each member, and until that has taken this much work for each candidate.
  size_t candidates_per_member_worth_laziness = 3;
  uint64_t lazy_work_per_candidate = 4000;
  /// What a first try at a size may spend.
  uint64_t brief_work_per_member = 100'000;

  /// Whether to use AVX2 where the processor has it. Results and work are the same either way.
  bool allows_vectors = true;
  /// Where to note the paths taken, if anywhere.
  Paths* taken = nullptr;

  void note(Path path) const {
    if (taken != nullptr) taken->set(static_cast<size_t>(path));
  }
};

inline constexpr Thresholds kDefaultThresholds;

}  // namespace kith
