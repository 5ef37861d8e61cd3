#pragma once

#include <memory>
#include <string>
#include <utility>

#include "storage/src/layout/changes/overlay.h"

namespace kith {

/// The one way to change a writer's overlay. It notes what the next record of the log must hold.
class Patcher {
 public:
  Patcher(Overlay& overlay, Manifest& manifest) : overlay_(overlay), manifest_(manifest) {}

  /// Lays `later` on top of all that has changed for the user. An empty one marks them as changed.
  void change(UserId user, SocialPatch later) {
    absorb(overlay_.recent.social[user], unlogged.social[user], std::move(later));
  }
  void change(UserId user, VisitPatch later) {
    absorb(overlay_.recent.visits[user], unlogged.visits[user], std::move(later));
  }

  PlaceId add_place(const NewPlace& place) {
    overlay_.recent.places.push_back(place);
    unlogged.places.push_back(place);
    return PlaceId{overlay_.totals.places++};
  }

  void edit_catalog(const std::string& key, const std::string& edit) {
    overlay_.recent.catalog[key] = unlogged.catalog[key] = edit;
  }

  /// Calls change(totals), and lets readers of the manifest see the result.
  template <class Change>
  void count(Change change) {
    change(overlay_.totals);
    overlay_.totals.apply_to(manifest_);
  }

  /// It shares a patch with the overlay while all of that patch is new.
  Delta unlogged;

 private:
  template <class Patch>
  static void absorb(std::shared_ptr<Patch>& recent, std::shared_ptr<Patch>& to_log, Patch later) {
    if (recent && recent != to_log) recent->absorb(later);
    if (to_log) {
      to_log->absorb(later);
    } else {
      to_log = std::make_shared<Patch>(std::move(later));
    }
    if (!recent) recent = to_log;
  }

  Overlay& overlay_;
  Manifest& manifest_;
};

}  // namespace kith
