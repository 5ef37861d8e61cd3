#include "tools/service/guidance.h"

namespace kith::service {

void declare(Options& options, GroupsRequest& request) {
  declare_fields(options, request.limits, true);
  options.heading("Limits");
  options.add("min_size", "N", request.options.min_size, "List no smaller group (default 2)");
  options.add("max_groups", "N", request.options.max_groups, "List only the first N");
  declare(options, request.style);
  declare_meet(options, request.options.meet);
  options.heading("Cost");
  options.threads(request.options.threads);
}

GroupsReply run(const Database& database, const GroupsRequest& request, const Call& call) {
  GroupsReply reply{database, request.limits.on(&database), request.options, request.style};
  reply.options.details = groups_with_details(request.style);
  GroupOptions options = reply.options;
  options.stop = call.stop;
  options.progress = call.progress;
  reply.groups = find_groups(database, reply.limits, options);
  formats::spell(reply.groups.warnings, call.spelling);
  return reply;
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
  declare_fields(options, request.kept, {"keywords", "topics", "max_steps", "timeout"});
}

Guidance run(const Database& database, const SuggestRequest& request, const Call& call) {
  const Query kept = request.kept.on(&database);
  SuggestOptions options = request.options;
  options.keywords = kept.keywords;
  options.topics = kept.topics;
  options.topic_weights = kept.topic_weights;
  options.max_steps = kept.max_steps;
  options.timeout = kept.timeout;
  options.stop = call.stop;
  Guidance guidance = suggest(database, options);
  formats::spell(guidance.warnings, call.spelling);
  return guidance;
}

}  // namespace kith::service
