#include "engine/src/watch/differences.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/catalog/catalog_keys.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith::watch {
namespace {

/// The users whose patch of one kind may differ. Snapshots share the patches and the layers that no
/// commit between them has touched.
template <class Patch>
std::vector<UserId> perhaps_patched(const Overlay& before, const Overlay& after,
                                    Delta::ByUser<Patch> Delta::* recent,
                                    UserIndex Layer::* listed) {
  std::vector<UserId> users;
  const Delta::ByUser<Patch>& known = before.recent.*recent;
  for (const auto& [user, patch] : after.recent.*recent) {
    const auto same = known.find(user);
    if (same == known.end() || same->second != patch) users.push_back(user);
  }
  for (const std::shared_ptr<const Layer>& layer : after.layers) {
    if (std::ranges::find(before.layers, layer) != before.layers.end()) continue;
    const std::span<const UserId> own = (*layer.*listed).users();
    users.insert(users.end(), own.begin(), own.end());
  }
  std::ranges::sort(users);
  users.erase(std::ranges::unique(users).begin(), users.end());
  return users;
}

/// The same for the catalog's keys in one section. Some may come twice.
std::vector<std::string> perhaps_edited(const Overlay& before, const Overlay& after,
                                        catalog_keys::Section section) {
  const std::string prefix = catalog_keys::text_key(section, "");
  std::vector<std::string> keys;
  const storage::CatalogEdits& edits = after.recent.catalog;
  for (auto edit = edits.lower_bound(prefix);
       edit != edits.end() && edit->first.starts_with(prefix); ++edit) {
    const auto known = before.recent.catalog.find(edit->first);
    if (known == before.recent.catalog.end() || *known != *edit) keys.push_back(edit->first);
  }
  for (const std::shared_ptr<const Layer>& layer : after.layers) {
    if (!layer->catalog || std::ranges::find(before.layers, layer) != before.layers.end()) continue;
    storage::CatalogReader entries(*layer->catalog, layer->file.page_size());
    for (auto entry = entries.seek(prefix); entry && entry->key.starts_with(prefix);
         entry = entries.next()) {
      keys.emplace_back(entry->key);
    }
  }
  return keys;
}

class Comparison {
 public:
  Comparison(const Overlay& before, Reader& earlier, const Overlay& after, Reader& later)
      : before_(before), earlier_(earlier), after_(after), later_(later) {}

  Differences run() {
    for (const UserId user :
         perhaps_patched(before_, after_, &Delta::social, &Layer::social_users)) {
      compare_social(user);
    }
    for (const UserId user : perhaps_patched(before_, after_, &Delta::visits, &Layer::visitors)) {
      if (visits_of(before_, earlier_, user) != visits_of(after_, later_, user)) {
        found_.users.push_back({.user = user, .visits = true});
      }
    }
    std::vector<UserId> newcomers;
    for (uint32_t user = before_.totals.users; user < after_.totals.users; ++user) {
      newcomers.push_back(UserId{user});
    }
    found_.newcomers = read_ids(later_.catalog, newcomers);
    std::ranges::sort(found_.newcomers);
    found_.categories =
        std::ranges::any_of(perhaps_edited(before_, after_, catalog_keys::Section::Venues),
                            [&](const std::string& key) { return differ_in_a_category(key); });
    return std::move(found_);
  }

 private:
  // A thread may hold only one page at a time, so each reader lets go of its own after a read.

  static const SocialPatch& social_of(const Overlay& overlay, Reader& reader, UserId user,
                                      SocialPatch& scratch) {
    const SocialPatch* patch = overlay.social(reader.pages, user, 0, scratch);
    reader.pages.release();
    return patch != nullptr ? *patch : scratch;
  }

  static std::string visits_of(const Overlay& overlay, Reader& reader, UserId user) {
    VisitPatch scratch;
    const VisitPatch* patch = overlay.visits(reader.pages, user, scratch);
    reader.pages.release();
    storage::ByteWriter bytes;
    (patch != nullptr ? *patch : scratch).encode(bytes);
    return std::string(storage::text_of(bytes.bytes()));
  }

  /// Of the group of venues under this key. New venues come at its end, and have no old check-ins.
  bool differ_in_a_category(const std::string& key) {
    storage::ByteReader before(storage::bytes_of(earlier_.catalog.get(key).value_or("")));
    storage::ByteReader after(storage::bytes_of(later_.catalog.get(key).value_or("")));
    while (!before.done()) {
      if (VenueEntry::decode(before).category != VenueEntry::decode(after).category) return true;
    }
    return false;
  }

  void compare_social(UserId user) {
    SocialPatch scratch_before;
    SocialPatch scratch_after;
    const SocialPatch& before = social_of(before_, earlier_, user, scratch_before);
    const SocialPatch& after = social_of(after_, later_, user, scratch_after);
    UserDifference difference{.user = user,
                              .keywords = before.sets_keywords != after.sets_keywords ||
                                          before.keywords != after.keywords,
                              .removed = after.removed && !before.removed};
    std::vector<FriendEdit> as_loaded;
    for (const FriendEdit& edit : after.edits) {
      if (const FriendEdit* earlier = before.find(edit.other)) {
        compare_arc(*earlier, edit, difference);
      } else {
        as_loaded.push_back({.other = edit.other});
      }
    }
    // A layer keeps no edit for a friendship that has ended, if one of the two is new.
    for (const FriendEdit& edit : before.edits) {
      if (after.find(edit.other) == nullptr) compare_arc(edit, {.other = edit.other}, difference);
    }
    read_loaded(user, as_loaded);
    for (const FriendEdit& loaded : as_loaded) {
      compare_arc(loaded, *after.find(loaded.other), difference);
    }
    if (difference.keywords || difference.friends || difference.removed) {
      found_.users.push_back(difference);
    }
  }

  /// Fills in those of the friendships, which ascend, that the user had before.
  void read_loaded(UserId user, std::vector<FriendEdit>& friendships) {
    if (friendships.empty() || number(user) >= before_.totals.users) return;
    const SocialLayout& social = earlier_.manifest.social;
    AdjacencyReader(earlier_).for_each_stored_friendship(user, 2, [&](const Friendship& stored) {
      const auto found =
          std::ranges::lower_bound(friendships, stored.other, {}, &FriendEdit::other);
      if (found == friendships.end() || found->other != stored.other) return;
      found->truss = stored.truss;
      found->influence =
          storage::text_of({stored.influence, social.topics.size() * social.influence.width});
    });
    earlier_.pages.release();
  }

  void compare_arc(const FriendEdit& before, const FriendEdit& after, UserDifference& owner) {
    const bool existed = before.truss != FriendEdit::kEnded;
    const bool exists = after.truss != FriendEdit::kEnded;
    const bool influence = existed && exists && before.influence != after.influence;
    owner.friends = owner.friends || existed != exists;
    if (influence || (before.truss != after.truss && owner.user < after.other)) {
      found_.arcs.push_back({owner.user, after.other, before.truss, after.truss, influence});
    }
  }

  const Overlay& before_;
  Reader& earlier_;
  const Overlay& after_;
  Reader& later_;
  Differences found_;
};

}  // namespace

Differences differences_between(DatabaseAccess::State& before, DatabaseAccess::State& after) {
  return before.read([&](Reader& earlier) {
    return after.read([&](Reader& later) {
      return Comparison(before.overlay, earlier, after.overlay, later).run();
    });
  });
}

}  // namespace kith::watch
