// Standing queries as server-sent events.
#pragma once

#include <memory>
#include <stop_token>
#include <string_view>

#include "tools/server/http/exchange.h"
#include "tools/server/server.h"
#include "tools/service/watching.h"

namespace kith::server {

/// `body` is a line of `kith watch`, or a list of them. With none, only commits are told.
std::unique_ptr<service::JsonWatcher> open_watcher(const Settings& settings, std::string_view body,
                                                   const service::Call& call);

/// Sends each event as the line that `kith watch` prints, until a stop or a failure.
void stream_events(service::JsonWatcher& watcher, Exchange& exchange, const std::stop_token& stop);

}  // namespace kith::server
