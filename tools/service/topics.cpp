#include "tools/service/topics.h"

namespace kith::service {

void declare(Options& options, TopicsRequest& request) {
  const auto set_between = [&request](const JsonValue& value) {
    // A list's items are taken whole, since an id may hold a comma.
    if (value.items.size() != 2) bad_usage("expected two users");
    request.between.resize(2);
    for (size_t at = 0; at < 2; ++at) formats::read(value.items[at], request.between[at]);
  };
  Option& between = options.custom(
      "between", "U V", set_between,
      "Show what the influence of these two users on each other rests on: trials, successes and "
      "the items");
  between.is_list = true;
  between.words = 2;
  declare_fields(options, request.described, {"about", "item"});
}

TopicsReply run(const Database& database, const TopicsRequest& request) {
  const Query query = request.described.on(&database);
  const bool is_described = !query.about.empty() || !query.item.empty();
  TopicsReply reply{.info = database.info(), .lists_items = request.lists_items};
  if (request.between.empty()) {
    reply.topics = describe_topics(database);
    if (is_described) reply.weights = topic_weights(database, query);
    return reply;
  }
  if (is_described) bad_usage("`between` shows every topic, so it takes no `about` or `item`");
  reply.arcs = {evidence_between(database, request.between[0], request.between[1]),
                evidence_between(database, request.between[1], request.between[0])};
  return reply;
}

}  // namespace kith::service
