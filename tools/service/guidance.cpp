#include "tools/service/guidance.h"

#include "tools/formats/command_formats.h"
#include "tools/formats/src/guide/earlier_groups.h"

namespace kith::service {

void declare(Options& options, GroupsRequest& request) {
  declare_fields(options, request.limits, true);
  options.heading("Limits");
  options.add("min_size", "N", request.options.min_size, "List no smaller group (default 2)");
  options.add("max_groups", "N", request.options.max_groups, "List only the first N");
  declare(options, request.style);
  declare_meet(options, request.options.meet, request.options.meet_categories);
  options.choice("order", request.options.order,
                 {{"size", GroupOrder::Size},
                  {"visits", GroupOrder::Visits},
                  {"distance", GroupOrder::Distance}},
                 "List first the largest (default), those with the most visits near the place, or "
                 "those whose farthest member is nearest to it");
  const auto set_since = [&request](const JsonValue& value) {
    const bool is_text =
        value.type == JsonValue::Type::Word || value.type == JsonValue::Type::String;
    request.options.since =
        !is_text
            ? formats::read_earlier_groups(value)
            : parse_earlier_groups(request.read_file ? request.read_file(value.text) : value.text);
  };
  options.custom(
      "since", "EARLIER.json", set_since,
      "Keep the groups of this earlier list that still hold, and show what is new, grew, "
      "shrank and is gone");
  options.heading("Advice");
  options.flag("suggest", request.suggest,
               "If there is no group, or fewer than `max_groups`, add the smallest change to each "
               "limit that gives them");
  options.heading("Cost");
  options.threads(request.options.threads);
}

GroupsReply run(const Database& database, const GroupsRequest& request, const Call& call) {
  const Format format = request.style.format;
  if (request.suggest &&
      ((format != Format::Text && format != Format::Json) || request.style.blur)) {
    bad_usage("`suggest` needs `format=text` or json, and does not go with `blur`");
  }
  GroupsReply reply{database, request.limits.on(&database), request.options, request.style};
  reply.options.details = groups_with_details(request.style);
  GroupOptions options = reply.options;
  options.stop = call.stop;
  options.progress = call.progress;
  reply.groups = find_groups(database, reply.limits, options);
  formats::spell(reply.groups.warnings, call.spelling);
  const uint64_t wanted = options.max_groups == UINT64_MAX ? 1 : options.max_groups;
  if (request.suggest && reply.groups.groups.size() < wanted) {
    reply.changes = smallest_changes_for_groups(database, reply.limits, options);
  }
  return reply;
}

std::string GroupsReply::format() const {
  return format_advised_groups(database, limits, options, groups, changes, style);
}

GroupsReply GroupsReply::restyled(const AnswerStyle& wanted, const Call& call) const {
  GroupsReply reply = *this;
  reply.style = wanted;
  if (groups_with_details(wanted) <= options.details) return reply;
  reply.options.stop = call.stop;
  reply.options.details = groups_with_details(wanted);
  describe_groups(database, limits, reply.options, reply.groups);
  call.check_stop();
  formats::spell(reply.groups.warnings, call.spelling);
  return reply;
}

void declare(Options& options, SuggestRequest& request) {
  options.add("user", "ID", request.options.user,
              "Look around this user (default: at a sample of everyone)");
  options.add("size", "N", request.options.size,
              "Find tight limits that give at least N members (default: 2 to 30)");
  options.flag("figures_only", request.options.figures_only,
               "Leave out the sizes and the queries, which take searches");
  declare_fields(options, request.kept,
                 {"keywords", "topics", "about", "item", "max_steps", "timeout"});
}

Guidance run(const Database& database, const SuggestRequest& request, const Call& call) {
  const Query kept = request.kept.on(&database);
  SuggestOptions options = request.options;
  options.keywords = kept.keywords;
  options.topics = kept.topics;
  options.topic_weights = kept.topic_weights;
  options.about = kept.about;
  options.item = kept.item;
  options.max_steps = kept.max_steps;
  options.timeout = kept.timeout;
  options.stop = call.stop;
  Guidance guidance = suggest(database, options);
  formats::spell(guidance.warnings, call.spelling);
  return guidance;
}

}  // namespace kith::service
