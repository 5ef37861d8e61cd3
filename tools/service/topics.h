// A database's topics, a description's mixture of them, or the evidence between two users.
#pragma once

#include <string>
#include <vector>

#include "kith/topic_formats.h"
#include "tools/service/shared_options.h"

namespace kith::service {

struct TopicsRequest {
  /// Has `about` or `item`, if anything.
  formats::QueryReader described;
  /// Two ids, or none.
  std::vector<std::string> between;
  /// A door that must not tell where people have been clears this.
  bool lists_items = true;
};

struct TopicsReply {
  Info info;
  std::vector<Topic> topics;
  std::vector<double> weights;
  /// Both directions, in place of the topics.
  std::vector<Evidence> arcs;
  bool lists_items = true;

  std::string format(Format as) const {
    return arcs.empty() ? format_topics(info, topics, weights, as)
                        : format_evidence(info, arcs, lists_items, as);
  }
};

void declare(Options& options, TopicsRequest& request);
TopicsReply run(const Database& database, const TopicsRequest& request);

}  // namespace kith::service
