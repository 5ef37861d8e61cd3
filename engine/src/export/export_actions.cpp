// The tables of actions, items and mixtures.
#include <algorithm>
#include <cmath>

#include "engine/src/export/export_tables.h"
#include "engine/src/learn/corpus.h"
#include "storage/src/layout/topics/action_entries.h"

namespace kith {

void ExportTables::actions(RowWriter& out) {
  out.text("user").text("item").text("time").end_row();
  const TimeRules rules = TimeRules::after(state_.manifest.history);
  state_.read([&](Reader& reader) {
    for (uint32_t position = 0; position < ids_.size(); ++position) {
      workers_.check_stop();
      const UserId user = positions_.user_at(position);
      for_each_action(reader.catalog, user, [&](ActionEntry action) {
        TimedVisit& when = action.when;
        pin_clock(when, rules);
        const auto offset =
            when.instant() ? std::optional(when.knows_offset() ? when.offset : 0) : std::nullopt;
        out.text(ids_[position]).text(action.item);
        out.text(when.local_time ? format_timestamp({*when.local_time, offset}) : "").end_row();
        named_[number(user)] = true;
      });
    }
  });
}

void ExportTables::items(RowWriter& out) {
  out.text("item").text("text").text("category").end_row();
  state_.read([&](Reader& reader) {
    for_each_item(reader.catalog, [&](std::string_view id, const ItemEntry& item) {
      workers_.check_stop();
      if (item.is_listed) out.text(id).text(item.text).text(item.category).end_row();
    });
  });
}

void ExportTables::mixtures(RowWriter& out) {
  const LearntModel& model = state_.manifest.model;
  std::vector<float> mixture(model.mixed_topics());
  out.text("item");
  for (const std::string& topic : std::span(state_.manifest.social.topics).last(mixture.size())) {
    out.text(topic);
  }
  out.end_row();
  state_.read([&](Reader& reader) {
    // Looking each word of each item up in the catalog would take ten times as long.
    learn::Vocabulary vocabulary;
    for_each_word(model, reader.catalog, [&](std::string_view word, std::span<const float> entry) {
      vocabulary.words.intern(word);
      vocabulary.entries.insert(vocabulary.entries.end(), entry.begin(), entry.end());
    });
    Mixer mixer(model, [&](std::string_view word) { return vocabulary.find(word); });
    const auto write = [&](std::string_view id, const Description& description) {
      workers_.check_stop();
      mixer.mix(description, mixture);
      out.text(id);
      for (const float share : mixture) out.real(std::round(share * 1e6) / 1e6);
      out.end_row();
    };
    Interner venue_ids;
    std::vector<std::string_view> categories;
    venues_.for_each([&](VenueId venue, bool is_listed) {
      if (!is_listed && !is_visited_[number(venue)]) return;
      if (venue_ids.intern(venues_[venue].id) == categories.size()) {
        categories.push_back(venues_[venue].category);
      }
    });
    Interner acted_on;
    for (uint32_t position = 0; position < ids_.size(); ++position) {
      workers_.check_stop();
      for_each_action(reader.catalog, positions_.user_at(position),
                      [&](const ActionEntry& action) { acted_on.intern(action.item); });
    }
    std::vector<bool> is_written(categories.size());
    for_each_item(reader.catalog, [&](std::string_view id, const ItemEntry& item) {
      // An item that only erased actions named must not outlive them.
      if (!item.is_listed && !acted_on.find(id)) return;
      const std::optional<uint32_t> venue = venue_ids.find(id);
      if (venue) is_written[*venue] = true;
      write(id, {item.text, item.category.empty() && venue ? categories[*venue] : item.category});
    });
    for (uint32_t venue = 0; venue < categories.size(); ++venue) {
      if (!is_written[venue]) write(venue_ids[venue], {"", categories[venue]});
    }
  });
}

}  // namespace kith
