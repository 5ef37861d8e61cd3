#include "storage/src/layout/manifest.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "kith/error.h"
#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

template <class Section>
void write_section(storage::ByteWriter& out, const Section& section) {
  out.varint(Section::kTag);
  out.text(storage::serialize(section));
}

/// Returns false if the tag or the end of the body is from a later release. Fields that a short
/// body lacks keep their defaults.
bool read_section(uint64_t tag, storage::ByteReader body, Manifest& manifest) {
  const auto read = [&](auto& section) {
    std::apply(
        [&](auto&... field) { ((body.done() ? void() : storage::read_fields(body, field)), ...); },
        section.fields());
    return body.done();
  };
  if (tag == LoadSettings::kTag) return read(manifest.settings);
  if (tag == RoadPivotPlaces::kTag) return read(manifest.road_pivots.emplace());
  if (tag == HistoryLayout::kTag) return read(manifest.history);
  if (tag == LearntModel::kTag) return read(manifest.model);
  if (tag == JourneyLayout::kTag) return read(manifest.roads.journeys);
  if (tag == RoadGraphLayout::kTag) return read(manifest.road_graph.emplace());
  if (tag == PlacePivotLayout::kTag) return read(manifest.place_pivots.emplace());
  if (tag == OrderAge::kTag) return read(manifest.order);
  return false;
}

/// An unknown section might change the answers, so it is refused and never skipped.
void read_sections(storage::ByteReader& in, Manifest& manifest) {
  for (std::set<uint64_t> seen; !in.done();) {
    const uint64_t tag = in.varint();
    if (!seen.insert(tag).second) storage::throw_malformed("its manifest has a section twice");
    if (read_section(tag, storage::ByteReader(storage::bytes_of(in.text())), manifest)) continue;
    throw Error(ErrorKind::UnsupportedVersion,
                fmt::format("section {} of the database's manifest comes from a later release. "
                            "Upgrade Kith, or load the data again",
                            tag));
  }
}

/// Format 1 stored no options. Its layout shows two of them, and the rest get a load's defaults.
LoadSettings settings_of_format_1(const Manifest& core) {
  return {.min_visits = 2,
          .road_pivots = core.roads.checkins > 0 ? core.roads.pivots : 16,
          .social_pivots = 4,
          .index_pivots = 8,
          .weights = {1, 1, 1},
          .restarts = 2,
          .swaps = 16,
          .seed = 1,
          .baselines = core.index.find(page_kind::kSIndex) != nullptr};
}

bool has_sound_model(const Manifest& manifest) {
  const LearntModel& model = manifest.model;
  const std::vector<std::string>& topics = manifest.social.topics;
  const auto is_share = [](double value) { return value >= 0 && value <= 1; };
  const auto is_sound = [&](const TopicEntry& topic) {
    const size_t kept = topic.percentiles.size();
    return is_share(topic.share) && is_share(topic.without_evidence) &&
           std::ranges::all_of(topic.percentiles, is_share) &&
           kept == model.topics.front().percentiles.size() &&
           (kept == 0 || kept == kKeptPercentiles.size());
  };
  return model.topics.empty() ||
         (model.topics.size() <= topics.size() && model.source <= LearntModel::Source::Text &&
          std::ranges::equal(std::span(topics).last(model.topics.size()),
                             manifest.settings.learnt_topics) &&
          std::ranges::all_of(model.topics, is_sound));
}

}  // namespace

storage::ByteWriter Manifest::encode() const {
  storage::ByteWriter out;
  storage::write_fields(out, *this);
  write_section(out, settings);
  if (road_pivots) write_section(out, *road_pivots);
  write_section(out, history);
  if (!model.topics.empty()) write_section(out, model);
  if (road_graph) write_section(out, *road_graph);
  if (place_pivots) write_section(out, *place_pivots);
  if (order.misplaced_users > 0) write_section(out, order);
  if (!roads.journeys.is_plain()) write_section(out, roads.journeys);
  return out;
}

Manifest Manifest::decode(storage::Bytes bytes, uint32_t version) {
  storage::ByteReader in(bytes);
  Manifest manifest;
  storage::read_fields(in, manifest);
  manifest.settings = settings_of_format_1(manifest);
  if (version >= 2) read_sections(in, manifest);
  // Earlier formats had rank scores in place of all given topics.
  if (manifest.social.learnt_influence && manifest.settings.learnt_topics.empty()) {
    manifest.settings.learnt_topics = manifest.social.topics;
  }

  const unsigned width = manifest.social.influence.width;
  const double unit = manifest.roads.scale.unit;
  const bool has_lengths = unit > 0 && unit < kInfinity && manifest.roads.snap_limit >= 0 &&
                           manifest.index.cell_length >= 0;
  const RoadCost cost = manifest.roads.journeys.cost;
  const bool has_cost = cost == RoadCost::Length || cost == RoadCost::Time;
  if (!in.done() || !has_sound_model(manifest) || !has_lengths || !has_cost ||
      (width != 1 && width != 2 && width != 4)) {
    storage::throw_malformed("its manifest is not of this format");
  }
  return manifest;
}

}  // namespace kith
