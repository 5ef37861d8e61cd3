#include "tools/server/access.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "kith/messages.h"

namespace kith::server {
namespace {

constexpr size_t kShortestToken = 20;
constexpr size_t kMostKeywordsUnrevealed = 16;
constexpr uint64_t kMostPlacesUnrevealed = 10;

bool equal_in_any_case(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return std::tolower(static_cast<unsigned char>(c)); };
  return std::ranges::equal(a, b, {}, lower, lower);
}

/// Its time depends on the lengths alone, so it does not tell how much of a guess was right.
bool equal_in_fixed_time(std::string_view guess, std::string_view secret) {
  volatile size_t difference = guess.size() ^ secret.size();
  for (size_t i = 0; i < guess.size(); ++i) {
    difference = difference | static_cast<unsigned char>(guess[i] ^ secret[i % secret.size()]);
  }
  return difference == 0;
}

std::string_view without_port(std::string_view host) {
  const size_t colon = host.find_last_not_of("0123456789");
  return colon != std::string_view::npos && host[colon] == ':' ? host.substr(0, colon) : host;
}

void require_allowed(bool is_wanted, bool is_allowed, std::string_view what) {
  if (!is_wanted || is_allowed) return;
  throw Refused{403, "forbidden",
                fmt::format("this server reveals no {0}: start it with --reveal {0}", what)};
}

}  // namespace

std::string random_token() {
  std::array<unsigned char, 16> bytes{};
  if (::getentropy(bytes.data(), bytes.size()) != 0) {
    throw Error(ErrorKind::Io, "the system gave no random bytes for a token");
  }
  std::string token;
  for (const unsigned char byte : bytes) token += fmt::format("{:02x}", byte);
  return token;
}

void check_given_token(std::string_view token) {
  const auto is_visible = [](char c) { return c > ' ' && c <= '~'; };
  if (token.size() >= kShortestToken && std::ranges::all_of(token, is_visible)) return;
  formats::bad_usage(fmt::format(
      "KITH_TOKEN must have {} characters or more, all of ASCII and none a space", kShortestToken));
}

void require_own_host(const Exchange& exchange, const Settings& settings) {
  const std::string_view name = without_port(exchange.host());
  const auto is_it = [&](std::string_view own) {
    return equal_in_any_case(name, without_port(own));
  };
  const std::array<std::string_view, 4> usual{"127.0.0.1", "localhost", "[::1]",
                                              exchange.own_address()};
  if (!name.empty() &&
      (std::ranges::any_of(usual, is_it) || std::ranges::any_of(settings.allow_host, is_it))) {
    return;
  }
  throw Refused{403, "forbidden",
                fmt::format("the Host {} is not this server's: start it with --allow-host if it is",
                            quote(name))};
}

bool has_token(const Exchange& exchange, const Settings& settings) {
  constexpr std::string_view kScheme = "Bearer ";
  const std::string_view given = exchange.authorization();
  return equal_in_any_case(given.substr(0, kScheme.size()), kScheme) &&
         equal_in_fixed_time(given.substr(kScheme.size()), settings.token);
}

void require_token(const Exchange& exchange, const Settings& settings) {
  if (has_token(exchange, settings)) return;
  throw Refused{401,
                "unauthorized",
                "send the server's token in the header \"Authorization: Bearer TOKEN\"",
                {"WWW-Authenticate", "Bearer"}};
}

void require_revealed(Reveal wanted, const Settings& settings) {
  require_allowed(wanted.places, settings.reveal.places, "places");
  require_allowed(wanted.keywords, settings.reveal.keywords, "keywords");
}

void require_metadata(bool is_wanted, const Settings& settings) {
  require_allowed(is_wanted, settings.reveal_metadata, "metadata");
}

void require_no_listing(const Query& query, uint64_t meet, const Settings& settings) {
  const auto require = [](bool holds, uint64_t most, const char* what, const char* secret) {
    if (holds) return;
    throw Refused{403, "forbidden",
                  fmt::format("this server takes at most {} {}, since more would list a user's {}: "
                              "start it with --reveal {}",
                              most, what, secret, secret)};
  };
  require(settings.reveal.keywords ||
              query.keywords.size() + query.cover.size() <= kMostKeywordsUnrevealed,
          kMostKeywordsUnrevealed, "in `keywords` and `cover` together", "keywords");
  require(settings.reveal.places || meet <= kMostPlacesUnrevealed, kMostPlacesUnrevealed,
          "for `meet`", "places");
}

void limit_budget(Query& query, const Settings& settings) {
  query.timeout = std::min(query.timeout.value_or(settings.timeout), settings.timeout);
  const uint64_t most_steps = settings.max_steps.value_or(Settings::kUsualSteps);
  query.max_steps = query.max_steps ? std::min(*query.max_steps, most_steps) : settings.max_steps;
}

}  // namespace kith::server
