// The routes that stream server-sent events.
#pragma once

#include <stop_token>
#include <string>
#include <string_view>

#include "tools/server/resources.h"

namespace kith::server {

/// `body` is a line of `kith watch`, or a list of them. Each event is the line that it prints.
void stream_standing_queries(Resources& resources, std::string_view body, Exchange& exchange,
                             const std::stop_token& stop);

/// Differs after each commit, compaction and load.
std::string version_of(const Database& database);
/// For the page: an event with the version at the start, and whenever there is another.
void stream_versions(Resources& resources, std::string_view body, Exchange& exchange,
                     const std::stop_token& stop);

}  // namespace kith::server
