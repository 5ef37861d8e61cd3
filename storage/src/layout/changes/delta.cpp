#include "storage/src/layout/changes/delta.h"

#include <string>
#include <utility>

namespace kith {
namespace {

template <class Patch>
void encode_patches(storage::ByteWriter& out, const Delta::ByUser<Patch>& patches) {
  out.varint(patches.size());
  for (const auto& [user, patch] : patches) {
    out.varint(number(user));
    patch->encode(out);
  }
}

template <class Patch>
void replay_patches(storage::ByteReader& in, uint32_t users, bool replaces,
                    Delta::ByUser<Patch>& patches) {
  for (size_t left = in.count(); left > 0; --left) {
    const uint64_t user = in.varint();
    if (user >= users) storage::throw_malformed("its log changes an unknown user");
    Patch later = Patch::decode(in);
    std::shared_ptr<Patch>& patch = patches[static_cast<UserId>(user)];
    if (!patch || replaces) {
      patch = std::make_shared<Patch>(std::move(later));
      continue;
    }
    // An earlier snapshot may share it.
    if (patch.use_count() > 1) patch = std::make_shared<Patch>(*patch);
    patch->absorb(later);
  }
}

constexpr Totals kNoTotals;

/// The totals that a record of format 2 lacks.
template <class Counts>
auto later_fields(Counts& totals) {
  auto& times = totals.times;
  return std::tie(times.only_clock, times.only_instant, times.has_offsets, times.has_unix_times,
                  totals.spare_venues, totals.uncounted, totals.has_erasures);
}

/// Numbers are only ever appended, and influence only widened.
bool can_follow(const Totals& before, const Totals& now) {
  const unsigned width = now.influence.width;
  return now.sequence >= before.sequence && now.users >= before.users &&
         now.keywords >= before.keywords && now.places >= before.places &&
         now.venues >= before.venues && now.removed_users <= now.users &&
         now.removed_keywords <= now.keywords && width >= before.influence.width &&
         (width == 1 || width == 2 || width == 4);
}

}  // namespace

Totals Totals::of(const Manifest& manifest) {
  return {.users = manifest.social.users,
          .keywords = manifest.social.keywords,
          .places = manifest.roads.spots.records,
          .venues = manifest.history.venues,
          .friendships = manifest.social.friendships,
          .checkins = manifest.roads.checkins,
          .times = manifest.history.times,
          .influence = manifest.social.influence,
          .spare_venues = manifest.history.spare_venues,
          .uncounted = manifest.history.uncounted};
}

void Totals::apply_to(Manifest& manifest) const {
  manifest.social.users = users;
  manifest.social.keywords = keywords;
  manifest.social.friendships = friendships;
  manifest.social.influence = influence;
  manifest.roads.checkins = checkins;
  manifest.history.venues = venues;
  manifest.history.spare_venues = spare_venues;
  manifest.history.uncounted = uncounted;
  manifest.history.times = times;
}

storage::ByteWriter encode_record(std::span<const uint64_t> layers, const Totals& totals,
                                  const Delta& delta) {
  storage::ByteWriter out;
  storage::write_fields(out, layers);
  storage::write_fields(out, totals);
  encode_patches(out, delta.social);
  encode_patches(out, delta.visits);
  out.varint(delta.places.size());
  out.raw(std::as_bytes(std::span(delta.places)));
  out.varint(delta.catalog.size());
  for (const auto& [key, edit] : delta.catalog) {
    out.text(key);
    out.text(edit);
  }
  if (later_fields(totals) != later_fields(kNoTotals)) {
    std::apply([&](const auto&... kind) { (storage::write_fields(out, kind), ...); },
               later_fields(totals));
  }
  return out;
}

std::vector<uint64_t> replay_record(storage::Bytes record, uint32_t format_version, Totals& totals,
                                    Delta& delta) {
  storage::ByteReader in(record);
  std::vector<uint64_t> layers;
  storage::read_fields(in, layers);
  const Totals before = totals;
  storage::read_fields(in, totals);
  if (!can_follow(before, totals)) storage::throw_malformed("its log's counts make no sense");
  const bool replaces = format_version < 3;
  replay_patches(in, totals.users, replaces, delta.social);
  replay_patches(in, totals.users, replaces, delta.visits);
  for (size_t left = in.count(); left > 0; --left) delta.places.push_back(in.fixed<NewPlace>());
  for (size_t left = in.count(); left > 0; --left) {
    std::string key(in.text());
    delta.catalog.insert_or_assign(std::move(key), in.text());
  }
  later_fields(totals) = later_fields(kNoTotals);
  if (!in.done()) {
    std::apply([&](auto&... kind) { (storage::read_fields(in, kind), ...); }, later_fields(totals));
  }
  if (!in.done()) storage::throw_malformed("a record of its log is too long");
  return layers;
}

}  // namespace kith
