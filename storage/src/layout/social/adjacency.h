// Adjacency lists. A user's friendships are sorted by truss number, highest first, so a query reads
// only those that can be ties at its k. The head holds the user's keywords and the friendships that
// lie in a triangle. The tail, in pages of its own, holds the rest, which only k = 2 needs.
//
//   head   = size in bytes of keywords, keywords as gaps, run...
//   tail   = run...
//   run    = truss number, size in bytes of entries, entry...
//   entry  = friend - user (signed), distance code (2 bytes), influence code for each topic
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/reader.h"
#include "storage/src/tables/record_table.h"

namespace kith {

/// A friendship as one of its two users stores it.
struct Friendship {
  UserId other{};
  uint32_t truss = 2;
  /// The friends' distance has this code or a higher one.
  DistanceCode least_distance = 0;
  /// This user's influence on the other, in the layout's InfluenceCoding.
  const std::byte* influence = nullptr;
};

inline constexpr uint32_t kLeastHeadTruss = 3;

/// Each takes all of the user's friendships, in any order, and writes its part of them.
void encode_head(storage::ByteWriter& out, const SocialLayout& layout, UserId user,
                 std::span<const KeywordId> ascending_keywords, std::span<Friendship> friendships);
void encode_tail(storage::ByteWriter& out, const SocialLayout& layout, UserId user,
                 std::span<Friendship> friendships);

/// Copies an arc's codes, of any width up to the layout's, into `codes` at the layout's width.
void widen_influence(storage::Bytes stored, const SocialLayout& layout, std::byte* codes);

/// Reads one user's list at a time, cheapest in ascending order of user.
class AdjacencyReader {
 public:
  explicit AdjacencyReader(Reader& reader)
      : layout_(reader.manifest.social),
        overlay_(reader.overlay),
        pages_(reader.pages),
        heads_(reader.pages, layout_.heads),
        tails_(reader.pages, layout_.tails) {}

  std::vector<KeywordId> keywords(UserId user);
  bool has_any_keyword(UserId user, std::span<const KeywordId> ascending);

  /// Says that these friendships will soon be read: see PageReader::expect().
  void expect(UserId user, uint32_t least_truss) {
    heads_.expect(number(user));
    if (least_truss < kLeastHeadTruss) tails_.expect(number(user));
  }

  /// Visits the friendships whose truss number is `least_truss` or more, in any order. `visit` may
  /// not read pages, and the friendship is valid only during the call.
  template <class Visit>
  void for_each_friendship(UserId user, uint32_t least_truss, Visit visit) {
    if (overlay_ == nullptr) return for_each_loaded(user, least_truss, layout_.influence, visit);
    for_each_stored_friendship(user, least_truss, [&](Friendship friendship) {
      friendship.least_distance = current_distance(user, friendship);
      visit(friendship);
    });
  }

  /// The same at less cost, but the distances are as they are stored. current_distance() gives one
  /// that allows for later check-ins, and may be called during a visit.
  template <class Visit>
  void for_each_stored_friendship(UserId user, uint32_t least_truss, Visit visit) {
    if (overlay_ == nullptr || is_as_loaded(user)) {
      return for_each_loaded(user, least_truss, layout_.influence, visit);
    }
    for (const Friendship& friendship : stored_friendships(user, least_truss)) visit(friendship);
  }
  DistanceCode current_distance(UserId user, const Friendship& stored) const;

  /// Needs a reader with an overlay, as a writer has. The distances are the stored ones, which
  /// ignore later check-ins. The result is valid until the next call.
  std::span<Friendship> stored_friendships(UserId user, uint32_t least_truss);

 private:
  bool is_as_loaded(UserId user) const;
  /// The user's keywords, or nothing if they have not changed.
  std::optional<std::vector<KeywordId>> changed_keywords(UserId user);

  template <class Visit>
  void for_each_loaded(UserId user, uint32_t least_truss, InfluenceCoding coding, Visit& visit) {
    const size_t influence_size = layout_.topics.size() * coding.width;
    storage::ByteReader head(heads_.read_until(number(user), [=](storage::Bytes start) {
      return holds_runs_down_to(start, least_truss);
    }));
    head.raw(head.varint());
    decode_runs(head, user, least_truss, influence_size, visit);
    if (least_truss < kLeastHeadTruss) {
      decode_runs(storage::ByteReader(tails_.read(number(user))), user, least_truss, influence_size,
                  visit);
    }
  }

  /// Whether the start of a head holds all that a reader of these friendships will look at.
  static bool holds_runs_down_to(storage::Bytes start, uint32_t least_truss);
  storage::ByteReader keyword_gaps(UserId user);

  template <class Visit>
  void decode_runs(storage::ByteReader in, UserId user, uint32_t least_truss, size_t influence_size,
                   Visit& visit) const {
    while (!in.done()) {
      const auto truss = static_cast<uint32_t>(in.varint());
      if (truss < least_truss) return;
      for (storage::ByteReader run(in.raw(in.varint())); !run.done();) {
        const uint64_t other = number(user) + static_cast<uint64_t>(run.signed_varint());
        if (other >= layout_.users) storage::throw_malformed("a friend is not a user");
        const auto distance = run.fixed<DistanceCode>();
        visit(Friendship{static_cast<UserId>(other), truss, distance,
                         run.raw(influence_size).data()});
      }
    }
  }

  const SocialLayout& layout_;
  const Overlay* overlay_;
  storage::PageReader& pages_;
  storage::RecordCursor heads_;
  storage::RecordCursor tails_;
  std::vector<Friendship> merged_;
  std::vector<std::byte> influences_;  // those of `merged_`
};

}  // namespace kith
