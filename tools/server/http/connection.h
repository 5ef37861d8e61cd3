#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <stop_token>
#include <string>

#include "tools/server/http/exchange.h"

namespace kith::server {

/// An accepted socket. Its own thread blocks on it, and the listener's thread watches over it.
class Connection {
 public:
  using Clock = std::chrono::steady_clock;

  Connection(int socket, std::string own_address, uint64_t most_body_bytes);
  Connection(const Connection&) = delete;
  ~Connection();

  /// Answers requests until the connection ends.
  void serve(const std::function<void(Exchange&)>& answer);
  /// Sends this without reading or waiting.
  void turn_away(Reply reply);

  // The listener's thread calls the rest.

  /// Cuts off a client that is too slow, and tells the work of one that has hung up.
  void watch(Clock::time_point now);
  /// The end of time unless it waits for a request.
  Clock::time_point idle_since() const;
  /// Ends the connection now if it is idle, and otherwise after the reply that is due.
  void take_no_more();
  void abandon() { abandoned_.request_stop(); }
  /// Makes every read and write fail.
  void cut() const;

 private:
  class BeastExchange;
  enum class Phase : uint8_t { Idle, Transferring, Working };

  void enter(Phase phase, Clock::duration allowed = {});
  void drain();

  const int socket_;
  const std::string own_address_;
  const uint64_t most_body_bytes_;
  std::stop_source abandoned_;
  std::atomic<Phase> phase_ = Phase::Idle;
  std::atomic<Clock::time_point> entered_at_ = Clock::now();
  /// For the client. There is none while the server works.
  std::atomic<Clock::time_point> deadline_ = Clock::time_point::max();
  std::atomic<bool> takes_more_ = true;
};

}  // namespace kith::server
