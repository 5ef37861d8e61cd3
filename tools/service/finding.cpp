#include "tools/service/finding.h"

namespace kith::service {

void declare(Options& options, FindOptions& finding) {
  options.add("limit", "N", finding.limit, "At most this many of each kind (default 8)");
  options.flag("metadata", finding.metadata, "Also find users by their metadata, such as a name");
}

void declare(Options& options, FindRequest& request) {
  options.add("text", "TEXT", request.text, "A part of a name, in any letter case");
  declare(options, request.options);
}

Matches run(const Database& database, FindRequest request, const Call& call) {
  request.options.stop = call.stop;
  return find_names(database, request.text, request.options);
}

}  // namespace kith::service
