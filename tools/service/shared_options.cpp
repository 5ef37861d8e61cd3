#include "tools/service/shared_options.h"

#include <array>

namespace kith::service {
namespace {

/// By Field::Section.
constexpr auto kFieldHeadings = std::to_array<std::string_view>(
    {"Who", "Limits",
     "Which check-ins count, in distances, visits and places to meet (default: all)",
     "Regulars of a place", "Budget"});

void declare_field(Options& options, formats::QueryReader& query, const Field& field,
                   bool is_listed) {
  const auto add = [&](std::string_view id, std::string_view value_name, std::string_view help) {
    const auto set = [&query, id](const JsonValue& value) { query.read(id, value); };
    Option& option =
        options.custom(std::string(id), std::string(value_name), set, is_listed ? help : "");
    option.takes_null = true;
    const FieldValue value = field.loosest();
    option.is_list = std::holds_alternative<std::vector<std::string>>(value) ||
                     std::holds_alternative<std::vector<Day>>(value) ||
                     std::holds_alternative<Topics>(value);
  };
  options.heading(kFieldHeadings.at(static_cast<size_t>(field.section)));
  add(field.name, field.value_name, field.help);
  if (field.name == "max_hops") add("d", "N", "The paper's name for that limit: `max_hops` + 1");
}

}  // namespace

void declare_fields(Options& options, formats::QueryReader& query, bool for_groups) {
  for (const Field& field : query_fields()) {
    declare_field(options, query, field, field.for_groups || !for_groups);
  }
}

void declare_fields(Options& options, formats::QueryReader& query,
                    std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) declare_field(options, query, query_field(name), true);
}

void declare_text_or_json(Options& options, Format& format) {
  options.choice("format", format, {{"text", Format::Text}, {"json", Format::Json}},
                 "How to print the result (default text)");
}

void declare_meet(Options& options, uint64_t& places, std::vector<std::string>& categories) {
  const auto set = [&places, &categories](const JsonValue& value) {
    constexpr uint64_t kUsualPlaces = 3;
    const bool is_list =
        value.type == JsonValue::Type::Word || value.type == JsonValue::Type::Array;
    places = kUsualPlaces;
    categories.clear();
    for (const JsonValue& item : is_list ? formats::items_of(value) : std::vector{value}) {
      const bool is_number = item.text.find_first_not_of("0123456789+-.e") == std::string::npos;
      is_number ? formats::read(item, places) : formats::read(item, categories.emplace_back());
    }
  };
  options.custom("meet", "N,CATEGORY", set,
                 "Add the N of the members' public venues whose farthest member is nearest. With "
                 "categories, such as 5,Bar or just Bar for three, only venues of those");
}

void declare(Options& options, AnswerStyle& style) {
  options.heading("Output");
  options.choice("format", style.format,
                 {{"text", Format::Text},
                  {"json", Format::Json},
                  {"csv", Format::Csv},
                  {"html", Format::Html},
                  {"geojson", Format::GeoJson},
                  {"graphml", Format::GraphMl}},
                 "How to write the result (the command's default is text). The last three hold no "
                 "batch");
  options.flag("details", style.matrices,
               "Add the ties, and the matrices of hops, influence and distance");
  options.flag("metadata", style.metadata, "Add the members' metadata, as loaded with `users`");
  options.add("reveal", "keywords,places", style.reveal,
              "Add the members' keywords beyond the query's own, or their check-ins, venues and "
              "usual places, homes among them");
  const auto set_blur = [&style](const JsonValue& value) {
    formats::read(value, style.blur);
    if (style.blur && style.blur->value == 0) bad_usage("give a length above 0, such as 500m");
  };
  options.custom("blur", kDistanceValue, set_blur,
                 "Leave nothing finer than this, such as 500m: points move to the middles of "
                 "squares, distances are rounded up, and no venue is named");
}

void declare_pool(Options& options, OpenOptions& open) {
  options.bytes("pool_size", open.pool.bytes, "The buffer pool's size (default 64M)");
  options.choice("pool_policy", open.pool.eviction,
                 {{"clock", storage::Eviction::Clock}, {"lru", storage::Eviction::Lru}},
                 "Which page the pool evicts (default clock)");
  options.flag("direct", open.direct,
               "Read pages and the catalog past the operating system's cache");
  options.choice("direct_reads", open.pool.batch_reads, {{"batched", true}, {"serial", false}},
                 "Whether `direct` fetches the pages that a query is about to need together "
                 "(default batched)");
}

void declare(Options& options, OpenOptions& open) {
  declare_pool(options, open);
  options.add("sequence", "N", open.sequence,
              "Open as of this commit, which must still be in the log, as the latest ones are");
}

}  // namespace kith::service
