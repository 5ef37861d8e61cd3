// HTTP/1.1 with a thread for each connection. A request is read, answered and written on that one
// thread, since handing it to another would cost as much as a small query.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>

#include "tools/server/http/exchange.h"

namespace kith::server {

class Listener {
 public:
  static constexpr uint64_t kMostConnections = 512;

  struct Handlers {
    /// It sends a reply or starts a stream, and throws nothing.
    std::function<void(Exchange&)> answer;
    /// For a connection that is turned away before it has sent anything.
    std::function<Reply(const Refused&)> refuse;
    /// Called every few hundredths of a second while there are connections.
    std::function<void()> tick;
  };

  /// `address` is an IP address. Throws Busy if the port is in use, and InvalidArgument or Io.
  Listener(const std::string& address, uint16_t port, uint64_t most_body_bytes);
  ~Listener();

  /// Such as "127.0.0.1:7410". For an address that stands for all, it names the loopback.
  std::string authority() const;
  bool is_loopback() const;
  uint64_t connections() const;

  /// After a stop it takes no new request, and returns once those under way have been answered.
  void run(const Handlers& handlers, const std::stop_token& stop);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith::server
