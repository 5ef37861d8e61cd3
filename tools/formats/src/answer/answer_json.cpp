#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/answer/whereabouts.h"

namespace kith::formats {
namespace {

void write_cost_fields(JsonWriter& json, const Cost& cost) {
  json.field("micros", cost.micros);
  json.field("page_accesses", cost.page_accesses).field("page_reads", cost.page_reads);
  json.field("catalog_lookups", cost.catalog_lookups).field("catalog_reads", cost.catalog_reads);
  json.field("read_micros", cost.read_micros).field("unused_reads", cost.unused_reads);
  json.key("pages").object([&] {
    for (const PageCost& pages : cost.pages) {
      json.key(pages.kind).object([&] {
        json.field("accesses", pages.accesses).field("reads", pages.reads);
      });
    }
  });
}

void write_stats_fields(JsonWriter& json, const Stats& stats) {
  json.field("method", stats.method);
  json.field("candidates", stats.candidates).field("steps", stats.steps);
  write_cost_fields(json, stats);
  if (stats.shared) json.key("shared").object([&] { write_cost_fields(json, *stats.shared); });
}

void write_violations_fields(JsonWriter& json, const Violations& violations) {
  const auto write = [&](std::string_view rule, const Violations::Tally& tally) {
    json.key(rule).object([&] { json.field("pairs", tally.pairs).field("worst", tally.worst); });
  };
  json.field("pairs", violations.pairs);
  write("hops", violations.hops);
  write("influence", violations.influence);
  write("distance", violations.distance);
}

void write_explanation_fields(JsonWriter& json, const Explanation& explanation) {
  json.key("dropped").object([&] {
    for (const Explanation::Drop& drop : explanation.drops) {
      json.field(to_string(drop.rule), drop.count);
    }
  });
  json.field("searched", explanation.searched);
  json.key("phases").object([&] {
    for (const Explanation::Phase& phase : explanation.phases) {
      json.key(phase.name).object([&] { write_cost_fields(json, phase.cost); });
    }
  });
}

void write_place_fields(JsonWriter& json, const Venue& venue, Point point, bool on_globe) {
  json.field("venue", venue.id).field("name", venue.name).field("category", venue.category);
  json.field("point", as_written(point, on_globe));
}

void write_places_field(JsonWriter& json, const Result& result) {
  const bool on_globe = result.database.info().on_globe;
  json.key("places").objects(result.answer.members, [&](const std::string& member) {
    const std::vector<VenueVisit> visits = shown_visits(result, member, true);
    if (const auto usual = usual_place(visits, on_globe)) {
      json.field("usual", as_written(*usual, on_globe));
    }
    json.key("checkins").objects(visits, [&](const VenueVisit& visit) {
      write_place_fields(json, visit.venue, visit.point, on_globe);
      json.field("count", visit.count);
    });
  });
}

void write_meeting_fields(JsonWriter& json, const Result& result) {
  const Answer& answer = result.answer;
  if (!answer.first_contact.empty()) json.field("first_contact", answer.first_contact);
  if (!answer.meet) return;
  const bool on_globe = result.database.info().on_globe;
  json.key("meet").objects(*answer.meet, [&](const MeetingPlace& place) {
    write_place_fields(json, place.venue, place.point, on_globe);
    json.field("farthest", place.farthest).field("visitors", place.visitors);
  });
}

void write_asked_fields(JsonWriter& json, const Result& result) {
  const std::vector<std::string>& members = result.answer.members;
  const AnswerStyle& style = result.style;
  if (style.metadata) {
    json.key("metadata").objects(members, [&](const std::string& member) {
      result.check_stop();
      for (const auto& [column, value] : result.database.attributes(member))
        json.field(column, value);
    });
  }
  if (style.reveal.keywords) {
    json.key("keywords").array(members, [&](const std::string& member) {
      result.check_stop();
      json.value(result.database.keywords(member));
    });
  }
  // GeoJSON has the places as its features.
  if (style.reveal.places && style.format == Format::Json) write_places_field(json, result);
}

void write_details_field(JsonWriter& json, const Answer& answer, const Details& details) {
  json.key("details").object([&] {
    json.key("ties").array(details.ties, [&](const Details::Tie& tie) {
      json.array([&] { json.value(answer.members[tie.a]).value(answer.members[tie.b]); });
    });
    json.field("keywords", details.keywords).field("hops", details.hops);
    json.field("influence", details.influence).field("distance", details.distance);
    if (details.near_visits.empty()) return;
    json.field("near_distances", details.near_distances).field("near_visits", details.near_visits);
  });
}

}  // namespace

void write_answer_fields(JsonWriter& json, const Result& result, bool with_details) {
  const Answer& answer = result.answer;
  const bool is_group = result.group > 0;
  const bool is_whole = !is_group && result.alternative == 0;
  if (is_whole && !result.style.id.empty()) json.key("id").raw(result.style.id);
  if (is_whole) json.field("user", answer.user);
  if (is_group) json.field("key", result.listed->key);
  json.field("members", answer.members);
  if (answer.k) json.field("k", answer.k);
  if (is_group && answer.details && !answer.details->near_visits.empty()) {
    json.field("distances", answer.details->near_distances)
        .field("visits", answer.details->near_visits);
  }
  json.field("upper_bound", answer.upper_bound).field("proven", answer.proven);
  if (answer.tightest) json.field("tightest", answer.tightest);
  if (answer.members.empty()) {
    json.field("reason", answer.reason).field("reason_code", answer.reason_code);
  }
  if (!answer.proven) json.field("stopped_by", answer.stopped_by);
  if (!answer.undecided.empty()) json.field("undecided", answer.undecided);
  if (!answer.warnings.empty()) json.field("warnings", answer.warnings);
  write_meeting_fields(json, result);
  write_asked_fields(json, result);
  if (answer.violations) {
    json.key("violations").object([&] { write_violations_fields(json, *answer.violations); });
  }
  if (is_whole && result.query.alternatives) {
    json.key("alternatives").objects(result.alternatives(), [&](const Result& other) {
      write_answer_fields(json, other, with_details);
    });
  }
  if (is_whole) json.key("stats").object([&] { write_stats_fields(json, answer.stats); });
  if (answer.details && with_details) write_details_field(json, answer, *answer.details);
  if (answer.explanation) {
    json.key("explain").object([&] { write_explanation_fields(json, *answer.explanation); });
  }
}

void write_change_fields(JsonWriter& json, const Groups::Group& group) {
  json.field("change", to_string(group.change));
  json.field("joined", group.joined).field("left", group.left);
}

void write_gone_field(JsonWriter& json, const std::vector<EarlierGroup>& gone) {
  json.key("gone").objects(gone, [&](const EarlierGroup& group) {
    json.field("key", group.key).field("members", group.members);
  });
}

void write_groups_fields(JsonWriter& json, const Results& results) {
  const Groups& groups = *results.groups;
  json.key("groups").objects(results.each(), [&](const Result& group) {
    write_answer_fields(json, group, results.style.matrices);
    if (groups.gone) write_change_fields(json, *group.listed);
  });
  if (groups.gone) write_gone_field(json, *groups.gone);
  json.field("eligible", groups.eligible);
  if (!groups.stopped_by.empty()) json.field("stopped_by", groups.stopped_by);
  if (!groups.warnings.empty()) json.field("warnings", groups.warnings);
}

}  // namespace kith::formats
