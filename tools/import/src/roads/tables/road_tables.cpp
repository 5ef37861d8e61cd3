#include "tools/import/src/roads/tables/road_tables.h"

#include <fmt/format.h>

#include <string>
#include <utility>

#include "tools/import/src/roads/osm/osm.h"

namespace kith::input {
namespace {

/// What is decided once all rows are read.
struct RoadFinisher {
  Context& context;
  Table& first;
  const RoadFindings& findings;
  RoadBuilder& builder;

  bool is_dimacs() const { return first.shape().format == Format::Dimacs; }
  void note(std::string text) const { context.reports.back().notes.push_back(std::move(text)); }

  void leave_out_roads() const {
    const auto count = [&](std::string_view why, uint64_t roads) {
      note_count(context.reports.back(), fmt::format("Roads left out {}", why), roads);
    };
    count("as closed in both directions", findings.closed);
    count("as connectors of zones, which no route may pass", findings.zone_connectors);
    if (findings.for_others == 0) return;
    const std::string_view profile = profile_in_words(context.inputs.osm_profile);
    // A network made for walkers alone was surely meant to be walked.
    if (findings.for_others == findings.kept)
      return note(fmt::format("No road's allowed_uses is for {}, so all were kept.", profile));
    count(fmt::format("as not for {} (see `osm_profile`)", profile), findings.for_others);
    builder.drop_roads_for_others();
  }

  double length_unit() const {
    const Inputs& inputs = context.inputs;
    const double metre = 1 / inputs.plane_unit.value_or(1);
    if (const auto unit = inputs.length_unit) return unit->value * (unit->in_metres ? metre : 1);
    std::optional<double> named = findings.length_unit;
    if (named) *named *= metre;
    LengthRatios& ratios = builder.length_ratios();
    if (const auto unit = ratios.find_unit(named, is_dimacs(), context.reports.back().notes))
      return *unit;
    if (builder.needs_lengths()) {
      first.file().refuse("{}{}", ratios.complaint(),
                          is_dimacs() ? " If they are times, use `cost=time`." : "");
    }
    note("The lengths are in no known unit and cost nothing here, so the roads were measured.");
    return 0;
  }

  /// Times in the wrong unit show as speeds at which nobody travels.
  void check_times() const {
    const auto speed = builder.median_speed();
    if (!speed || !builder.on_globe() || context.inputs.time_unit) return;
    // Metres that are taken for seconds give at most 1.
    if (*speed > (is_dimacs() ? 1.01 : 0.5) && *speed < 70) return;
    first.file().refuse(
        "by these times, the roads are travelled at about {:.3g} km/h. Name their unit with "
        "`time_unit`: s, min, h or a factor.{}",
        *speed / kKilometrePerHour,
        is_dimacs() ? " If they are lengths, or the DIMACS challenge's times, give `speed`." : "");
  }

  void note_sources_of_times() const {
    constexpr std::array kSources = {"their own time", "their own speed", "`speed`",
                                     "OpenStreetMap's speeds for their kind"};
    for (size_t i = 0; i < kSources.size(); ++i) {
      note_count(context.reports.back(), fmt::format("Roads timed by {}", kSources.at(i)),
                 findings.timed_by.at(i));
    }
  }

  void settle_costs() const {
    const Inputs& inputs = context.inputs;
    const bool challenge_times = is_dimacs() && inputs.speed && !inputs.length_unit &&
                                 builder.length_ratios().are_challenge_times();
    builder.scale_lengths(challenge_times ? 0.1 : length_unit());
    if (inputs.cost != RoadCost::Time) return;
    check_times();
    if (!builder.time_by_speeds()) {
      first.file().refuse(
          "the cost is time, but some roads have neither a time nor a speed. Name a column of "
          "times with `column=TABLE.seconds=NAME`, or give a speed, as in `speed=30km/h`");
    }
    const auto is_used = [&](TimeSource source) {
      return findings.timed_by.at(static_cast<size_t>(source)) > 0;
    };
    if (!builder.on_globe() && !inputs.plane_unit &&
        (is_used(TimeSource::OwnSpeed) || is_used(TimeSource::KindOfRoad))) {
      first.file().refuse(
          "the roads are timed by speeds, but the unit of the planar data is not known. Name it "
          "with `plane_unit=m`, ft or the like");
    }
    note_sources_of_times();
    if (!challenge_times) return;
    note(
        "The weights are the DIMACS challenge's times, so the speed is that of its fastest roads.");
    builder.scale_lengths(0);
  }
};

}  // namespace

RoadNetwork read_road_tables(Context& context, Parts& nodes, Parts& roads, bool on_globe) {
  Interner ids;
  RoadNetwork network{.on_globe = on_globe};
  Table& first = roads.first();
  nodes.for_each([&](Table& table) { read_node_rows(table, ids, network); });
  RoadBuilder builder(std::move(network), context.inputs);
  RoadFindings findings;
  roads.for_each([&](Table& table) { read_road_rows(table, ids, builder, findings); });

  const RoadFinisher finisher{context, first, findings, builder};
  finisher.leave_out_roads();
  finisher.settle_costs();
  return builder.take();
}

}  // namespace kith::input
