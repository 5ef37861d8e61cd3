// `kith serve`: the service over HTTP, and a page that explores it. See docs/serving.md.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "tools/service/shared_options.h"

namespace kith::server {

struct Settings {
  static constexpr uint16_t kUsualPort = 7410;
  /// The library's default budget, which is the most that a request gets unless `max_steps` is set.
  static constexpr uint64_t kUsualSteps = 400'000;

  std::string directory;
  std::string host = "127.0.0.1";
  /// Unset: kUsualPort, or any free one if that is in use.
  std::optional<uint16_t> port;
  /// The names in a Host header that stand for this server, beside its address and localhost.
  std::vector<std::string> allow_host;
  /// Empty for a random one.
  std::string token;

  bool write = false;
  Reveal reveal;
  bool reveal_metadata = false;

  double timeout = 30;
  std::optional<uint64_t> max_steps;
  uint64_t max_body = Request::kLongest;
  uint64_t max_waiting = 64;
  uint64_t max_streams = 16;
  uint64_t max_standing = 1000;
  unsigned threads = 0;
  OpenOptions open;
  WriterOptions writing;

  /// Gets a line for each failure that is the server's own. Any thread may call it.
  std::function<void(std::string_view)> log;
};

void declare(service::Options& options, Settings& settings);

class Server {
 public:
  /// Opens the database and listens. Clients wait until run() is called.
  explicit Server(Settings settings);
  ~Server();

  /// Such as "http://127.0.0.1:7410/".
  std::string address() const;
  const std::string& token() const;
  bool is_loopback() const;

  /// Serves until a stop, and then answers what is under way.
  void run(const std::stop_token& stop);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith::server
