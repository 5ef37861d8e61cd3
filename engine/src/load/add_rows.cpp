// How a load takes rows within its memory cap.
#include <algorithm>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "engine/src/load/learning.h"
#include "engine/src/load/load.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/options.h"
#include "engine/src/load/places/places.h"

namespace kith {

void Load::set_topics(std::span<const std::string> topics) {
  if (std::ranges::equal(topics, rows_.topics)) return;
  require_option(rows_.arcs->sorter().rows() == 0,
                 "the topics cannot change once there are arcs: set them before the first, and "
                 "give files of friends the same ones in the same order");
  rows_.topics.assign(topics.begin(), topics.end());
  rows_.arcs.emplace(rows_.topics, resources_.spill);
}

void Load::add_arc(const ArcRow& arc) {
  if (is_only_counted(arc.from) && is_only_counted(arc.to))
    return census_->add_arc(arc.from, arc.to);
  const UserId from = rows_.user_number(arc.from, Named::InFriends);
  rows_.arcs->add(from, rows_.user_number(arc.to, Named::InFriends), arc.influence);
  count_row(arc.from.size() + arc.to.size());
}

void Load::add_checkin(const CheckinRow& given) {
  if (is_only_counted(given.user)) return census_->add_checkin(given.user, given);
  const UserId user = rows_.user_number(given.user, Named::InCheckins);
  CheckinRow checkin = given;
  if (excluded_.drops(checkin.category, checkin.count)) {
    // It gives its venue nothing but the category, which keeps the other check-ins there out.
    if (!checkin.venue.empty() && !venues.has_category(checkin.venue))
      venues.label_of(checkin.venue, "", checkin.category);
    return count_row(given.user.size() + given.venue.size());
  }
  const uint32_t label = venues.note(checkin, on_globe);
  const bool lacks_something =
      is_nowhere(on_globe, checkin.point) || (checkin.category.empty() && !excluded_.is_empty());
  if (lacks_something && !checkin.venue.empty()) {
    const PackedVisit row = PackedVisit::of(visit_of(checkin, label));
    rows_.incomplete.add(number(user), std::as_bytes(std::span(&row, 1)));
  } else {
    take_checkin(user, checkin, label);
  }
  count_row(given.user.size() + given.venue.size() + given.venue_name.size() +
            given.category.size());
}

std::optional<Point> Load::point_of_venue(std::string_view id) {
  const std::optional<VenueRow> listed = venues.find(id);
  const bool may_lack_it = listed && (on_globe || excluded_.drops(listed->category));
  const std::optional<Point> point = venues.point_of(id);
  return !point && may_lack_it ? Point{} : point;
}

void Load::take_checkin(UserId user, const CheckinRow& checkin, uint32_t label) {
  if (excluded_.drops(checkin.category, checkin.count)) return;
  rows_.checkins.add(user, checkin.point, checkin.count);
  rows_.histories.add(user, visit_of(checkin, label));
  if (learns()) rows_.actions.add_checkin(user, checkin, on_globe);
  if (learns() || learns_keywords) rows_.keyword_learner.add(user, label, checkin.count);
}

void Load::take_incomplete_checkins() {
  while (const auto next = rows_.incomplete.next()) {
    const PointVisit row = storage::ByteReader(next->payload).fixed<PackedVisit>().unpacked();
    const VenueTable::Label label = venues.label(number(row.venue));
    CheckinRow checkin{checkin_of(row, {label.id, label.name, label.category})};
    label.complete(checkin, on_globe);
    take_checkin(static_cast<UserId>(next->key), checkin, number(row.venue));
    count_row(0);
  }
}

void Load::add_action(std::string_view user, const ActionEntry& action) {
  if (is_only_counted(user)) return census_->add_action(action.item);
  rows_.actions.add_action(rows_.user_number(user, Named::InActions), action);
  count_row(user.size() + action.item.size());
}

void Load::add_item(std::string_view id, const Description& description) {
  if (census_) return census_->add_item(id, description.text, description.category);
  rows_.actions.add_item(id, description);
  count_row(id.size() + description.text.size() + description.category.size());
}

void Load::add_keyword(std::string_view user, std::string_view keyword) {
  if (is_only_counted(user)) return census_->add_keyword(keyword);
  const UserId holder = rows_.user_number(user, Named::InKeywords);
  if (!keyword.empty()) rows_.keywords.add(holder, keyword);
  count_row(user.size() + keyword.size());
}

void Load::set_columns(std::span<const std::string> columns) {
  columns_.clear();
  for (const std::string& name : columns) columns_.push_back(rows_.attributes.column(name));
}

void Load::add_attributes(std::string_view user, std::span<const std::string_view> values) {
  if (census_) return census_->add_attributes(user);
  rows_.attributes.add(user, columns_, values);
  count_row(user.size());
}

void Load::measure_on_plane(std::optional<double> plane_unit) {
  to_plane_unit("`snap_limit`", resources_.rules.snap_limit, plane_unit);
  to_plane_unit("`home_radius`", resources_.rules.home_radius, plane_unit);
  to_plane_unit("`speed`", resources_.rules.speed, plane_unit);
}

void Load::set_roads(RoadNetwork roads) {
  on_globe = roads.on_globe;
  if (!on_globe) measure_on_plane(roads.plane_unit);
  workers().report("cleaning roads", 0);
  repeated_roads_ = clean_roads(roads);
  // Roads that are all the same both ways take half the space and time without directions.
  roads.one_way = declared.one_way || std::ranges::any_of(roads.roads, &Road::one_way);
  judge_map(roads, declared.roads || !roads.nodes.empty(),
            declared.checkins || rows_.checkins.sorter().rows() > 0);
  sizes_.road_nodes = roads.nodes.size();
  sizes_.roads = roads.roads.size();
  sizes_.one_way = roads.one_way;
  network_.roads = std::move(roads);
  if (staging_ && workers().threads() > 1 && resources_.plan.has_room_for_hierarchy(sizes_)) {
    hierarchy_.start();
  }
}

void Load::count_source_memory(size_t buffer_bytes, size_t kept_bytes) {
  buffer_bytes_ = buffer_bytes;
  kept_bytes_ = kept_bytes;
  make_room_or_start_census();
}

bool Load::is_only_counted(std::string_view user) {
  if (census_ && !rows_.ids.find(user)) census_->add_user(user);
  return census_.has_value();
}

void Load::count_row(size_t text_bytes) {
  constexpr size_t kBytesPerRow = 32;
  unchecked_bytes_ += kBytesPerRow + text_bytes;
  if (unchecked_bytes_ >= kBytesPerRow * kItemsPerGrowth) make_room_or_start_census();
}

void Load::make_room_or_start_census() {
  unchecked_bytes_ = 0;
  const size_t kept = kept_bytes_ + venues.memory_bytes();
  rows_.source_bytes =
      std::max(rows_.source_bytes, buffer_bytes_ + kept_bytes_ + described_items.memory_bytes());
  if (census_) {
    // The table of venues cannot be only counted, since the check-ins are joined to it.
    constexpr size_t kLeeway = size_t{4} << 20;
    if (kept > kept_before_census_ + kLeeway) make_room();
    return;
  }
  try {
    make_room();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::LimitExceeded) throw;
    refusal_ = std::current_exception();
    census_.emplace();
    kept_before_census_ = kept;
  }
}

void Load::make_room() {
  workers().check_stop();
  rows_.measure(sizes_);
  LoadSizes at_most = rows_.at_most(sizes_);
  if (census_) census_->add_to(at_most, rows_.topics.size(), learns());
  if (learns() && learnt_.model.topics.empty()) {
    foresee_learning(at_most, rules(), workers().threads());
  }
  // Keywords may be learnt from the visits' categories.
  if (learns_keywords || (learns() && at_most.keywords == 0))
    at_most.keywords += std::max(at_most.visits, at_most.actions);
  resources_.plan.check_rows(sizes_, at_most, is_gathering_);
  if (!resources_.plan.has_room_for_hierarchy(sizes_)) hierarchy_.wait();
}

}  // namespace kith
