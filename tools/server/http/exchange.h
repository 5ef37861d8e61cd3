// One request and its reply, as the routes see them.
#pragma once

#include <cstdint>
#include <stop_token>
#include <string>
#include <string_view>

namespace kith::server {

inline constexpr std::string_view kJsonType = "application/json";

struct Header {
  std::string_view name;
  std::string_view value;
};

struct Reply {
  std::string body;
  std::string_view type = kJsonType;
  unsigned status = 200;
  /// The content security policy. By default a browser may do nothing with the body.
  std::string_view policy = "default-src 'none'; frame-ancestors 'none'; sandbox";
  /// One that the status calls for, if it has a name.
  Header header;
};

/// Thrown for a request that the server itself turns down. The library's errors are kith::Error.
struct Refused {
  unsigned status = 400;
  std::string_view code;
  std::string message;
  Header header;

  static Refused busy(const std::string& cause) {
    return {503, "busy", cause + ": try again soon", {"Retry-After", "1"}};
  }
};

/// It starts when the head has been read, so that no body is held for a client that is refused.
class Exchange {
 public:
  virtual ~Exchange() = default;

  /// Throws Refused if the head is no HTTP, or is past a limit.
  virtual void check_head() const = 0;
  virtual std::string_view method() const = 0;
  /// Without its query string.
  virtual std::string_view path() const = 0;
  /// These two are empty if the header is missing.
  virtual std::string_view host() const = 0;
  virtual std::string_view authorization() const = 0;
  /// The IP address that the client connected to, as a Host header spells it.
  virtual std::string_view own_address() const = 0;
  /// Stops when the client hangs up, and a moment after the server is told to stop.
  virtual std::stop_token abandoned() const = 0;

  /// Throws Refused.
  virtual std::string read_body() = 0;
  virtual void send(Reply reply) = 0;
  /// Goes on with a reply that has no end, or starts it with `part`. Returns false once the client
  /// is gone.
  virtual bool stream(Reply part) = 0;
};

}  // namespace kith::server
