#include "tools/server/http/listener.h"

#include <fmt/format.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <exception>
#include <list>
#include <system_error>
#include <thread>
#include <utility>
// Boost 1.74 uses std::exchange and does not include <utility>, so that comes first.
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>

#include "kith/messages.h"
#include "tools/server/http/connection.h"

namespace kith::server {
namespace {

namespace ip = boost::asio::ip;

constexpr std::chrono::milliseconds kTick{25};
constexpr std::chrono::milliseconds kIdleTick{250};
/// After a stop, searches may go on for the first, and clients may take their replies until the
/// second.
constexpr std::chrono::seconds kTimeToFinish{1};
constexpr std::chrono::seconds kTimeToLeave{3};

std::string host_text(ip::address address) {
  if (address.is_v6() && address.to_v6().is_v4_mapped()) {
    address = ip::make_address_v4(ip::v4_mapped, address.to_v6());
  }
  return address.is_v6() ? '[' + address.to_string() + ']' : address.to_string();
}

std::string own_address_of(int socket) {
  ip::tcp::endpoint own;
  auto size = static_cast<socklen_t>(own.capacity());
  return ::getsockname(socket, own.data(), &size) == 0 ? host_text(own.address()) : "";
}

struct Client {
  Client(int socket, uint64_t most_body_bytes)
      : connection(socket, own_address_of(socket), most_body_bytes) {}

  Connection connection;
  std::atomic<bool> is_done = false;
  /// It is joined before the socket is closed, so the listener never acts on a reused descriptor.
  std::jthread thread;
};

}  // namespace

struct Listener::State {
  void accept(const Handlers& handlers) {
    const int socket = ::accept4(acceptor.native_handle(), nullptr, nullptr, SOCK_CLOEXEC);
    if (socket < 0) {
      if (errno == EMFILE || errno == ENFILE) std::this_thread::sleep_for(kTick);
      return;
    }
    const int on = 1;
    ::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    const bool has_room = make_room();
    Client& client = clients.emplace_back(socket, most_body_bytes);
    if (has_room && start(client, handlers)) return;
    client.connection.turn_away(handlers.refuse(Refused::busy("every connection is at work")));
    clients.pop_back();
  }

  /// Idle connections need no token, so they must not be able to shut others out.
  bool make_room() {
    if (clients.size() >= kMostConnections) remove_those_done();
    if (clients.size() < kMostConnections) return true;
    const auto idle_since = [](const Client& client) { return client.connection.idle_since(); };
    Client& idlest = *std::ranges::min_element(clients, {}, idle_since);
    if (idle_since(idlest) == Connection::Clock::time_point::max()) return false;
    idlest.connection.take_no_more();
    return true;
  }

  static bool start(Client& client, const Handlers& handlers) {
    const auto serve = [&] {
      try {
        client.connection.serve(handlers.answer);
      } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
        // With no memory for a reply, all that is left is to hang up.
      }
      client.connection.cut();
      client.is_done = true;
    };
    try {
      client.thread = std::jthread(serve);
      return true;
    } catch (const std::system_error&) {
      return false;
    }
  }

  void remove_those_done() {
    clients.remove_if([](const Client& client) { return client.is_done.load(); });
  }

  void tick(const Handlers& handlers) {
    last_tick = Connection::Clock::now();
    remove_those_done();
    for (Client& client : clients) client.connection.watch(last_tick);
    handlers.tick();
  }

  const uint64_t most_body_bytes;
  boost::asio::io_context context{1};
  ip::tcp::acceptor acceptor{context};
  ip::tcp::endpoint endpoint;
  std::list<Client> clients;
  std::atomic<uint64_t> connections = 0;
  Connection::Clock::time_point last_tick;
};

Listener::Listener(const std::string& address, uint16_t port, uint64_t most_body_bytes)
    : state_(new State{most_body_bytes}) {
  boost::system::error_code error;
  const ip::tcp::endpoint wanted(
      ip::make_address(address == "localhost" ? "127.0.0.1" : address, error), port);
  if (error) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("`host` is {}, but must be an IP address", quote(address)));
  }
  try {
    state_->acceptor = ip::tcp::acceptor(state_->context, wanted);
    state_->acceptor.non_blocking(true);
    state_->endpoint = state_->acceptor.local_endpoint();
  } catch (const boost::system::system_error& failure) {
    const bool is_taken = failure.code() == boost::asio::error::address_in_use;
    throw Error(
        is_taken ? ErrorKind::Busy : ErrorKind::Io,
        fmt::format("cannot listen on {}:{}: {}{}", host_text(wanted.address()), port,
                    failure.code().message(), is_taken ? "; `port=0` takes a free one" : ""));
  }
}

Listener::~Listener() = default;

std::string Listener::authority() const {
  const ip::address address = state_->endpoint.address();
  const std::string loopback = address.is_v6() ? "[::1]" : "127.0.0.1";
  return fmt::format("{}:{}", address.is_unspecified() ? loopback : host_text(address),
                     state_->endpoint.port());
}

bool Listener::is_loopback() const { return state_->endpoint.address().is_loopback(); }

uint64_t Listener::connections() const { return state_->connections; }

void Listener::run(const Handlers& handlers, const std::stop_token& stop) {
  State& state = *state_;
  while (!stop.stop_requested()) {
    pollfd waiting{.fd = state.acceptor.native_handle(), .events = POLLIN};
    const std::chrono::milliseconds wait = state.clients.empty() ? kIdleTick : kTick;
    if (::poll(&waiting, 1, static_cast<int>(wait.count())) > 0) state.accept(handlers);
    if (Connection::Clock::now() - state.last_tick >= kTick) state.tick(handlers);
    state.connections = state.clients.size();
  }
  state.acceptor.close();
  const auto stopped_at = Connection::Clock::now();
  for (state.tick(handlers); !state.clients.empty(); state.tick(handlers)) {
    for (Client& client : state.clients) {
      client.connection.take_no_more();
      if (state.last_tick - stopped_at > kTimeToFinish) client.connection.abandon();
      if (state.last_tick - stopped_at > kTimeToLeave) client.connection.cut();
    }
    std::this_thread::sleep_for(kTick);
  }
}

}  // namespace kith::server
