#include "storage/src/layout/manifest.h"

#include <fmt/format.h>

#include "kith/error.h"
#include "storage/src/base/fields.h"

namespace kith {
namespace {

template <class Section>
void write_section(storage::ByteWriter& out, const std::optional<Section>& section) {
  if (!section) return;
  storage::ByteWriter body;
  storage::write_fields(body, *section);
  out.varint(Section::kTag);
  out.text(storage::text_of(body.bytes()));
}

/// False if the tag is another's. A section grows at its end, so fields that the body lacks keep
/// their defaults.
template <class Section>
bool read_section(uint64_t tag, storage::ByteReader& body, std::optional<Section>& section) {
  if (tag != Section::kTag) return false;
  if (section) storage::throw_malformed("its manifest has a section twice");
  std::apply(
      [&](auto&... field) { ((body.done() ? void() : storage::read_fields(body, field)), ...); },
      Section::fields(section.emplace()));
  return true;
}

/// What is not understood might change the answers, so it is never passed over.
void read_sections(storage::ByteReader& in, Manifest& manifest) {
  std::optional<JourneyLayout> journeys;
  while (!in.done()) {
    const uint64_t tag = in.varint();
    storage::ByteReader body(storage::bytes_of(in.text()));
    const bool known =
        std::apply([&](auto&... section) { return (read_section(tag, body, section) || ...); },
                   std::tuple_cat(Manifest::sections(manifest), std::tie(journeys)));
    if (!known || !body.done()) {
      throw Error(ErrorKind::UnsupportedVersion,
                  fmt::format("section {} of the database's manifest comes from a later release. "
                              "Upgrade Kith, or load the data again",
                              tag));
    }
  }
  manifest.roads.journeys = journeys.value_or(JourneyLayout{});
}

}  // namespace

storage::ByteWriter Manifest::encode() const {
  storage::ByteWriter out;
  storage::write_fields(out, *this);
  std::apply([&](const auto&... section) { (write_section(out, section), ...); }, sections(*this));
  if (!roads.journeys.is_plain()) write_section(out, std::optional(roads.journeys));
  return out;
}

Manifest Manifest::decode(storage::Bytes bytes, uint32_t version) {
  storage::ByteReader in(bytes);
  Manifest manifest;
  storage::read_fields(in, manifest);
  if (version >= 2) read_sections(in, manifest);

  const unsigned width = manifest.social.influence.width;
  const double unit = manifest.roads.scale.unit;
  const bool has_lengths = unit > 0 && unit < kInfinity && manifest.roads.snap_limit >= 0 &&
                           manifest.index.cell_length >= 0;
  const RoadCost cost = manifest.roads.journeys.cost;
  const bool has_cost = cost == RoadCost::Length || cost == RoadCost::Time;
  if (!in.done() || !has_lengths || !has_cost || (width != 1 && width != 2 && width != 4)) {
    storage::throw_malformed("its manifest is not of this format");
  }
  return manifest;
}

}  // namespace kith
