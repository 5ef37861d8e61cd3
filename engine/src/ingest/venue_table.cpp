#include "engine/src/ingest/venue_table.h"

#include <span>

#include "storage/src/base/bytes.h"

namespace kith {

VenueTable::VenueTable() : venues_(1), labels_(1) {
  ids_.intern("");
  texts_.intern("");
}

VenueTable::Texts VenueTable::number_texts(std::string_view id, std::string_view name,
                                           std::string_view category) {
  Texts texts{ids_.intern(id)};
  venues_.resize(ids_.size());
  // Either text may be a view of `texts_`, so both are looked for before one is added.
  const Texts& own = labels_[venues_[texts.id].label];
  const auto known_name = name == texts_[own.name] ? own.name : texts_.find(name);
  const auto known_category =
      category == texts_[own.category] ? own.category : texts_.find(category);
  texts.name = known_name ? *known_name : texts_.intern(name);
  texts.category = known_category ? *known_category : texts_.intern(category);
  return texts;
}

uint32_t VenueTable::label_of(Texts texts) {
  if (texts == Texts{}) return 0;
  if (texts.id != 0) {
    uint32_t& label = venues_[texts.id].label;
    if (label == 0) {
      label = labels();
      labels_.push_back(texts);
    }
    Texts& own = labels_[label];
    for (uint32_t Texts::* field : {&Texts::name, &Texts::category}) {
      if (own.*field == 0) own.*field = texts.*field;
      if (texts.*field == 0) texts.*field = own.*field;
    }
    if (texts == own) return label;
  }
  const uint32_t other = others_.intern(storage::text_of(std::as_bytes(std::span(&texts, 1))));
  if (other == other_labels_.size()) {
    other_labels_.push_back(labels());
    labels_.push_back(texts);
  }
  return other_labels_[other];
}

uint32_t VenueTable::label_of(std::string_view id, std::string_view name,
                              std::string_view category) {
  return label_of(number_texts(id, name, category));
}

VenueRow VenueTable::add(std::string_view id, const VenueRow& row) {
  const Texts texts = number_texts(id, row.name, row.category);
  Entry& venue = venues_[texts.id];
  if (!venue.was_added && venue.label != 0) {
    // A table says more of a venue than its earlier check-ins did, which become a variant.
    const Texts before = labels_[venue.label];
    venue = {row.point ? row.point : venue.point};
    label_of(texts);
    label_of(before);
  }
  label_of(texts);
  if (!venue.point) venue.point = row.point;
  venue.was_added = true;
  venue.is_listed = venue.is_listed || row.is_listed;
  const VenueRow& now = label(venue.label);
  return now;
}

std::optional<VenueRow> VenueTable::find(std::string_view id) const {
  const Entry& venue = venues_[ids_.find(id).value_or(0)];
  if (!venue.was_added) return std::nullopt;
  return label(venue.label);
}

std::optional<Point> VenueTable::point_of(std::string_view id) const {
  return venues_[ids_.find(id).value_or(0)].point;
}

uint32_t VenueTable::note(CheckinInput& checkin, bool on_globe) {
  if (checkin.venue.empty() && checkin.venue_name.empty() && checkin.category.empty()) return 0;
  const Texts texts = number_texts(checkin.venue, checkin.venue_name, checkin.category);
  std::optional<Point>& point = venues_[texts.id].point;
  if (texts.id != 0 && !point && !is_nowhere(on_globe, checkin.point)) point = checkin.point;
  const uint32_t number = label_of(texts);
  checkin.venue_name = checkin.category = {};
  label(number).complete(checkin, on_globe);
  return number;
}

VenueTable::Label VenueTable::label(uint32_t label) const {
  const Texts& texts = labels_[label];
  const Entry& venue = venues_[texts.id];
  const Texts& own = labels_[venue.label];
  return {{venue.point, texts_[texts.name != 0 ? texts.name : own.name],
           texts_[texts.category != 0 ? texts.category : own.category], venue.is_listed},
          ids_[texts.id],
          texts.id != 0 ? venue.label : label};
}

size_t VenueTable::memory_bytes() const {
  return ids_.memory_bytes() + texts_.memory_bytes() + others_.memory_bytes() +
         venues_.capacity() * sizeof(Entry) + labels_.capacity() * sizeof(Texts) +
         other_labels_.capacity() * sizeof(uint32_t);
}

}  // namespace kith
