// What a database holds, and how its load went.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kith/load.h"
#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/learning_formats.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith::formats {
namespace {

constexpr TextTable::Align kLabel = TextTable::Align::Left;

double page_fill(const Info& info, const Info::Pages& pages) {
  const uint64_t bytes = pages.pages * info.page_size;
  return bytes == 0 ? 0 : static_cast<double>(pages.used_bytes) / static_cast<double>(bytes);
}

std::string load_id_text(const Info& info) { return fmt::format("{:016x}", info.load_id); }

/// A dry run has counts, but no pages.
bool is_built(const Info& info) { return info.page_file_bytes > 0; }

void write_info_fields(JsonWriter& json, const Info& info) {
  json.field("users", info.users).field("friendships", info.friendships);
  json.field("checkins", info.checkins).field("keywords", info.keywords);
  json.field("road_nodes", info.road_nodes).field("roads", info.roads);
  json.field("topics", info.topics).field("metadata", info.attributes);
  json.field("coordinates", info.on_globe ? "globe" : "planar");
  json.field("learnt_influence", info.learnt_influence);
  if (info.learning)
    json.key("learning").object([&] { write_learning_fields(json, *info.learning); });
  json.field("actions", info.actions).field("items", info.items);
  json.field("venues", info.venues).field("timed_checkins", info.timed_checkins);
  if (info.first_time && info.last_time) {
    json.field("first_time", format_local_time(*info.first_time));
    json.field("last_time", format_local_time(*info.last_time));
  }
  if (!info.time_zone.empty()) json.field("time_zone", info.time_zone);
  if (info.clock) json.field("clock", info.clock == Clock::Utc ? "utc" : "local");
  if (info.plane_unit) json.field("plane_unit", info.plane_unit);
  json.field("cost", info.cost == RoadCost::Time ? "time" : "length")
      .field("one_way", info.one_way);
  json.key("rules").object([&] {
    for (const ListedRule& rule : list_rules(info.rules)) {
      std::visit([&](const auto& value) { json.field(rule.name, value); }, rule.value);
    }
  });
  if (!is_built(info)) return;
  json.field("uncounted_checkins", info.uncounted_checkins);
  json.key("offsets").object([&] {
    for (const auto& [source, offset] : info.offsets) json.field(source, offset);
  });
  json.field("format_version", info.format_version).field("load_id", load_id_text(info));
  json.field("sequence", info.sequence).field("uncompacted_changes", info.uncompacted_changes);
  json.field("uncompacted_bytes", info.uncompacted_bytes);
  json.field("page_size", info.page_size).field("page_file_bytes", info.page_file_bytes);
  json.field("catalog_bytes", info.catalog_bytes);
  json.key("pages").object([&] {
    for (const Info::Pages& pages : info.pages) {
      json.key(pages.kind).object([&] {
        json.field("pages", pages.pages).field("bytes", pages.pages * info.page_size);
        json.field("used_bytes", pages.used_bytes).field("fill", page_fill(info, pages));
      });
    }
  });
  json.key("trees").objects(info.trees, [&](const Info::Tree& tree) {
    json.field("name", tree.name).field("height", tree.height);
    json.field("nodes", tree.nodes).field("fan_out", tree.fan_out);
  });
  json.key("stages").objects(info.stages, [&](const Info::Stage& stage) {
    json.field("name", stage.name).field("seconds", stage.seconds);
  });
}

std::string rules_phrase(const Info& info) {
  std::vector<std::string> phrases;
  for (const ListedRule& rule : list_rules(info.rules)) {
    std::string name(rule.name);
    std::ranges::replace(name, '_', ' ');
    const bool is_length = rule.name == "snap_limit" || rule.name == "home_radius";
    if (const auto* is_on = std::get_if<bool>(&rule.value)) {
      phrases.push_back(*is_on ? name : "not " + name);
    } else if (const auto* number = std::get_if<double>(&rule.value)) {
      if (std::isinf(*number) || (rule.name == "snap_limit" && info.roads == 0)) continue;
      const bool has_metres = (is_length && info.on_globe) || rule.name == "plane_unit";
      phrases.push_back(fmt::format("{} {:g}{}", name, *number,
                                    has_metres                              ? " m"
                                    : rule.name == "speed" && info.on_globe ? " m/s"
                                                                            : ""));
    } else if (const auto* word = std::get_if<std::string>(&rule.value)) {
      phrases.push_back(name + ' ' + printable(*word));
    } else {
      phrases.push_back(name + ' ' + list_text(std::get<std::vector<std::string>>(rule.value)));
    }
  }
  return fmt::to_string(fmt::join(phrases, "; "));
}

std::string contents_table(const Info& info) {
  TextTable table({{"", kLabel}, {"", kLabel}});
  table.add_row({"users", count_text(info.users)});
  table.add_row({"friendships", count_text(info.friendships)});
  table.add_row({"check-ins", count_text(info.checkins) +
                                  (info.uncounted_checkins > 0
                                       ? fmt::format(", and {} that count in no distance",
                                                     count_text(info.uncounted_checkins))
                                       : "")});
  if (info.first_time && info.last_time) {
    table.add_row(
        {"with a time", fmt::format("{}, from {} to {}", count_text(info.timed_checkins),
                                    time_text(*info.first_time), time_text(*info.last_time))});
  }
  if (info.venues > 0) table.add_row({"venues", count_text(info.venues)});
  if (info.items > 0) {
    table.add_row({"actions", fmt::format("{}, with {}", count_text(info.actions),
                                          count_text(info.items, "item"))});
  }
  table.add_row({"keywords", count_text(info.keywords)});
  const std::string roads = info.roads == 0 ? "none"
                                            : fmt::format("{} between {}", count_text(info.roads),
                                                          count_text(info.road_nodes, "node"));
  table.add_row({"roads", roads + (info.on_globe ? ", on the globe" : ", planar")});
  table.add_row({"distances", measure_phrase(info)});
  table.add_row(
      {"topics",
       (info.topics.empty() ? "none" : list_text(info.topics)) +
           (info.learnt_influence && !info.learning ? " (rank scores from check-ins)" : "")});
  if (!info.attributes.empty()) table.add_row({"metadata", list_text(info.attributes)});
  if (const std::string rules = rules_phrase(info); !rules.empty()) table.add_row({"rules", rules});
  if (is_built(info)) {
    table.add_row({"size", fmt::format("{} in pages of {}, and {} of catalog",
                                       bytes_text(info.page_file_bytes), bytes_text(info.page_size),
                                       bytes_text(info.catalog_bytes))});
  }
  if (info.sequence > 0) {
    table.add_row({"sequence", fmt::format("{}, with {} ({}) to compact", info.sequence,
                                           count_text(info.uncompacted_changes, "change"),
                                           bytes_text(info.uncompacted_bytes))});
  }
  for (const auto& [source, offset] : info.offsets) {
    table.add_row({"offset", fmt::format("{} of {}", offset, printable(source))});
  }
  return table.text();
}

std::string info_text(const Info& info) {
  TextTable pages({{"page kind", kLabel}, {"pages"}, {"bytes"}, {"fill"}});
  for (const Info::Pages& kind : info.pages) {
    pages.add_row({kind.kind, count_text(kind.pages), bytes_text(kind.pages * info.page_size),
                   fmt::format("{:.0f}%", 100 * page_fill(info, kind))});
  }
  TextTable trees({{"tree", kLabel}, {"height"}, {"nodes"}, {"fan-out"}});
  for (const Info::Tree& tree : info.trees) {
    trees.add_row({tree.name, count_text(tree.height), count_text(tree.nodes),
                   fmt::format("{:.1f}", tree.fan_out)});
  }
  TextTable stages({{"stage of the load", kLabel}, {"time"}});
  for (const Info::Stage& stage : info.stages) {
    stages.add_row({stage.name, seconds_text(stage.seconds)});
  }
  std::string text = fmt::format("Load {}, in format version {}:\n{}", load_id_text(info),
                                 info.format_version, contents_table(info));
  for (const std::string& table : {pages.text(), trees.text(), stages.text()}) {
    if (!table.empty()) text += '\n' + table;
  }
  return text;
}

void write_file_fields(JsonWriter& json, const FileReport& file) {
  json.field("table", file.table).field("path", file.path).field("read_as", file.read_as);
  json.key("columns").objects(file.columns, [&](const FileReport::Column& column) {
    json.field("role", column.role).field("name", column.name).field("type", column.type);
  });
  json.field("ignored_columns", file.ignored_columns).field("notes", file.notes);
  json.field("rows", file.rows).field("bad_rows", file.bad_rows);
  json.key("bad_rows_by_reason").object([&] {
    for (const auto& [reason, count] : file.bad_rows_by_reason) json.field(reason, count);
  });
  json.field("first_bad_rows", file.first_bad_rows);
}

void write_report_fields(JsonWriter& json, const LoadReport& report) {
  json.field("built", is_built(report.database));
  json.key("files").objects(report.files,
                            [&](const FileReport& file) { write_file_fields(json, file); });
  if (!report.bad_rows_file.empty()) json.field("bad_rows_file", report.bad_rows_file.string());
  json.key("left_out").objects(report.left_out, [&](const LoadReport::LeftOut& part) {
    json.field("code", part.code)
        .field("reason", part.reason)
        .field("count", part.count)
        .field("kept", part.is_kept);
  });
  json.key("database").object([&] { write_info_fields(json, report.database); });
  if (is_built(report.database)) {
    json.key("moved").object([&] {
      json.field("median", report.moved.median).field("p95", report.moved.p95);
      json.field("largest", report.moved.largest);
    });
    json.field("median_self_distance", report.median_self_distance);
    json.field("spilled_bytes", report.spilled_bytes);
  }
  if (const auto& parts = report.parts) {
    json.key("parts").object([&] {
      json.field("count", parts->count).field("islands", parts->islands);
      json.field("nodes_outside_largest", parts->nodes_outside_largest);
      json.field("checkins_outside_largest", parts->checkins_outside_largest);
    });
  }
  json.field("warnings", report.warnings).field("seconds", report.seconds);
}

std::string file_text(const FileReport& file) {
  std::string text = fmt::format("{}: {}, {} ({})\n", file.table, printable(file.path),
                                 count_text(file.rows, "row"), printable(file.read_as));
  std::vector<std::string> columns;
  for (const auto& [role, name, type] : file.columns) {
    columns.push_back(fmt::format("{}{} ({})", name, role == name ? "" : " as " + role, type));
  }
  if (!columns.empty()) text += "  columns: " + list_text(columns) + '\n';
  if (!file.ignored_columns.empty()) text += "  ignored: " + list_text(file.ignored_columns) + '\n';
  for (const std::string& note : file.notes) text += "  " + printable(note) + '\n';
  for (const auto& [reason, count] : file.bad_rows_by_reason) {
    text += fmt::format("  skipped {}: {}\n", count_text(count, "bad row"), printable(reason));
  }
  for (const std::string& row : file.first_bad_rows) text += "    " + printable(row) + '\n';
  return text;
}

std::string parts_text(const LoadReport::MapParts& parts, const Info& info) {
  std::string text =
      "The map has " + count_text(parts.count, info.one_way ? "strongly connected part" : "part");
  if (parts.islands > 0) {
    text += fmt::format(", {} of them too small to take check-ins", count_text(parts.islands));
  }
  if (parts.nodes_outside_largest == 0) return text + ".\n";
  return text + fmt::format(". Outside the largest: {} and {}.\n",
                            count_text(parts.nodes_outside_largest, "node"),
                            count_text(parts.checkins_outside_largest, "check-in"));
}

std::string report_text(const LoadReport& report) {
  const Info& info = report.database;
  const DistanceUnit unit = DistanceUnit::of_lengths(info.on_globe);
  std::string text;
  for (const FileReport& file : report.files) text += file_text(file);
  if (!report.bad_rows_file.empty()) {
    text += "The bad rows are kept in " + printable(report.bad_rows_file.string()) + '\n';
  }
  if (!text.empty()) text += '\n';
  text += fmt::format(
      fmt::runtime(is_built(info) ? "Loaded in {}:\n{}" : "Read in {}; nothing was built:\n{}"),
      seconds_text(report.seconds), contents_table(info));
  for (const LoadReport::LeftOut& part : report.left_out) {
    text +=
        fmt::format("{}: {} {}\n", part.is_kept ? "Kept, but counted in no distance" : "Left out",
                    count_text(part.count), printable(part.reason));
  }
  if (info.learning) text += learning_text(*info.learning);
  if (report.parts) text += parts_text(*report.parts, info);
  if (is_built(info) && info.sequence == 0 && info.checkins > 0 && info.roads > 0) {
    text += fmt::format("Check-ins moved to a road by {} at the median, {} at 95%, {} at most.\n",
                        unit.text(report.moved.median), unit.text(report.moved.p95),
                        unit.text(report.moved.largest));
  }
  if (report.median_self_distance) {
    text += fmt::format("The median user's distance from themself: {}.\n",
                        DistanceUnit(info).text(*report.median_self_distance));
  }
  if (report.spilled_bytes > 0) {
    text += fmt::format("{} went through temporary files.\n", bytes_text(report.spilled_bytes));
  }
  for (const std::string& warning : report.warnings) {
    text += "Warning: " + printable(warning) + '\n';
  }
  return text;
}

}  // namespace
}  // namespace kith::formats

namespace kith {

std::string format_info(const Info& info, Format format) {
  if (format != Format::Json) return formats::info_text(info);
  return formats::json_line(
      [&](formats::JsonWriter& json) { formats::write_info_fields(json, info); });
}

std::string format_report(const LoadReport& report, Format format) {
  if (format != Format::Json) return formats::report_text(report);
  return formats::json_line(
      [&](formats::JsonWriter& json) { formats::write_report_fields(json, report); });
}

}  // namespace kith
