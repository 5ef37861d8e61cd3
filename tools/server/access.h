// Who may ask, and for what.
#pragma once

#include <string>
#include <string_view>

#include "tools/server/http/exchange.h"
#include "tools/server/server.h"

namespace kith::server {

std::string random_token();
/// Throws InvalidArgument unless a header can carry it, and it is too long to guess.
void check_given_token(std::string_view token);

/// Another name may be one that a web page has pointed at this machine. The port is not compared,
/// since a tunnel or a proxy has its own.
void require_own_host(const Exchange& exchange, const Settings& settings);
bool has_token(const Exchange& exchange, const Settings& settings);
void require_token(const Exchange& exchange, const Settings& settings);

/// These two throw Refused if the request asks for more than the server may reveal.
void require_revealed(Reveal wanted, const Settings& settings);
void require_metadata(bool is_wanted, const Settings& settings);
/// Details show which of the query's keywords each member has, and `meet` where members have been.
/// So it throws Refused where those would add up to a list that the server does not reveal.
void require_no_listing(const Query& query, uint64_t meet, const Settings& settings);
/// Lowers the query's timeout and budget to the server's.
void limit_budget(Query& query, const Settings& settings);

}  // namespace kith::server
