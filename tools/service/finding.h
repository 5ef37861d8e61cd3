// People, keywords, venues and topics, by a part of their name.
#pragma once

#include <string>

#include "kith/find.h"
#include "tools/service/options.h"

namespace kith::service {

struct FindRequest {
  std::string text;
  FindOptions options;
};

/// The command takes the text as an argument, and so declares only the options.
void declare(Options& options, FindOptions& finding);
void declare(Options& options, FindRequest& request);
Matches run(const Database& database, FindRequest request, const Call& call);

}  // namespace kith::service
