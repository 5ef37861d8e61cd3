// The catalog's entries on who has been to a venue, which tell whether it is public.
//
//   w i id       VenueVisitors of the venue with this id
//   w p x y      the same for the check-ins at this point that name no venue
//
// A load leaves out the venues that have one visitor and are no home. A writer adds visitors but
// removes none, so a listed user who has lost check-ins may no longer be one.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "kith/values.h"
#include "storage/src/base/bytes.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

/// The first few visitors of a venue.
class VenueVisitors {
 public:
  /// A venue is public from this many on, unless it is a home.
  static constexpr size_t kPublic = 3;
  /// How many visitors are not listed.
  enum class Others : uint8_t { None, PerhapsOne, Many };

  VenueVisitors() = default;
  explicit VenueVisitors(Others others) : others_(others) {}

  /// A visitor may be added again.
  void add(UserId user, bool at_a_home);

  std::span<const UserId> listed() const { return std::span(users_).first(size_); }
  Others others() const { return others_; }
  /// Whether its category, or that of any check-in there, says that the venue is a home.
  bool is_home() const { return is_home_; }
  void set_home(bool is_home) { is_home_ = is_home; }
  bool is_stored_by_a_load() const { return size_ > 1 || is_home_; }

  storage::ByteWriter encode() const;
  static VenueVisitors decode(storage::Bytes bytes);
  bool operator==(const VenueVisitors&) const = default;

 private:
  /// There is room for two more than kPublic, so that after a removal the list usually still shows
  /// whether the venue is public.
  std::array<UserId, kPublic + 2> users_{};
  uint8_t size_ = 0;
  Others others_ = Others::None;
  bool is_home_ = false;
};

/// The key of a check-in's venue: its id, or its point if it has none.
std::string visitors_key(std::string_view id, Point point);
std::optional<VenueVisitors> read_visitors(storage::CatalogReader& catalog, const std::string& key);

}  // namespace kith
