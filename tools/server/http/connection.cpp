#include "tools/server/http/connection.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <utility>
// Boost 1.74 uses std::exchange and does not include <utility>, so that comes first.
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

namespace kith::server {
namespace {

namespace http = boost::beast::http;
using boost::system::error_code;
using Response = http::response<http::string_body>;

/// For a head to arrive, for a body to arrive, and for a reply to be taken.
constexpr std::chrono::seconds kPatience{60};
constexpr std::chrono::seconds kPatienceAtFirst{10};
constexpr std::chrono::seconds kLongestDrain{5};
constexpr uint32_t kMostHeadBytes = 16 << 10;
constexpr size_t kFirstReadBytes = 4096;

/// A blocking socket as Beast's stream. Asio's own would have every packet pass through epoll.
struct SocketStream {
  int socket;
  int flags = MSG_NOSIGNAL;

  template <class Buffers>
  size_t read_some(const Buffers& buffers, error_code& error) {
    const boost::asio::mutable_buffer first = *boost::asio::buffer_sequence_begin(buffers);
    const size_t bytes =
        transfer([&] { return ::recv(socket, first.data(), first.size(), 0); }, error);
    if (bytes == 0 && !error) error = boost::asio::error::eof;
    return bytes;
  }

  template <class Buffers>
  size_t write_some(const Buffers& buffers, error_code& error) {
    std::array<iovec, 32> parts{};
    msghdr message{.msg_iov = parts.data()};
    const auto end = boost::asio::buffer_sequence_end(buffers);
    for (auto next = boost::asio::buffer_sequence_begin(buffers);
         next != end && message.msg_iovlen < parts.size(); ++next) {
      const boost::asio::const_buffer part = *next;
      parts[message.msg_iovlen++] = {const_cast<void*>(part.data()), part.size()};
    }
    return transfer([&] { return ::sendmsg(socket, &message, flags); }, error);
  }

  // Beast asks that the forms which throw are declared, and calls neither.
  template <class Buffers>
  size_t read_some(const Buffers& buffers);
  template <class Buffers>
  size_t write_some(const Buffers& buffers);

  static size_t transfer(const auto& call, error_code& error) {
    ssize_t bytes = call();
    while (bytes < 0 && errno == EINTR) bytes = call();
    error.assign(bytes < 0 ? errno : 0, boost::system::system_category());
    return bytes < 0 ? 0 : static_cast<size_t>(bytes);
  }
};

std::string_view standard_view(boost::beast::string_view text) {
  return {text.data(), text.size()};
}
boost::beast::string_view beast_view(std::string_view text) { return {text.data(), text.size()}; }

Response response_of(Reply reply, unsigned version, bool keeps_alive) {
  Response response;
  response.version(version);
  response.result(reply.status);
  response.set(http::field::content_type, beast_view(reply.type));
  response.set(http::field::cache_control, "no-store");
  response.set("Content-Security-Policy", beast_view(reply.policy));
  response.set("X-Content-Type-Options", "nosniff");
  if (const auto [name, value] = reply.header; !name.empty()) {
    response.set(beast_view(name), beast_view(value));
  }
  response.keep_alive(keeps_alive);
  response.body() = std::move(reply.body);
  return response;
}

}  // namespace

class Connection::BeastExchange : public Exchange {
 public:
  BeastExchange(Connection& connection, boost::beast::flat_buffer& unread)
      : connection_(connection), unread_(unread), stream_{connection.socket_} {
    parser_.header_limit(kMostHeadBytes);
    parser_.body_limit(connection.most_body_bytes_);
  }

  /// Returns whether there is anybody to answer.
  bool read_head() {
    http::read_header(stream_, unread_, parser_, error_);
    const bool is_of_http = error_.category() == error_code(http::error::bad_method).category();
    return !error_ || (is_of_http && error_ != http::error::end_of_stream &&
                       error_ != http::error::partial_message);
  }

  void check_head() const override {
    if (!error_) return;
    if (error_ == http::error::body_limit) {
      throw Refused{413, "limit_exceeded",
                    fmt::format("the body is longer than the server's limit of {} bytes",
                                connection_.most_body_bytes_)};
    }
    if (error_ == http::error::header_limit) {
      throw Refused{431, "limit_exceeded",
                    fmt::format("the headers are longer than {} bytes", kMostHeadBytes)};
    }
    if (!connection_.takes_more_) throw Refused{503, "cancelled", "the server is stopping"};
    throw Refused{400, "invalid_argument", "this is no whole HTTP request: " + error_.message()};
  }

  std::string_view method() const override { return standard_view(parser_.get().method_string()); }
  std::string_view path() const override {
    const std::string_view target = standard_view(parser_.get().target());
    return target.substr(0, target.find('?'));
  }
  std::string_view host() const override { return header(http::field::host); }
  std::string_view authorization() const override { return header(http::field::authorization); }
  std::string_view own_address() const override { return connection_.own_address_; }
  std::stop_token abandoned() const override { return connection_.abandoned_.get_token(); }

  std::string read_body() override {
    connection_.enter(Phase::Transferring, kPatience);
    if (boost::beast::iequals(parser_.get()[http::field::expect], "100-continue")) {
      write("HTTP/1.1 100 Continue\r\n\r\n");
    }
    // In one eager pass, Boost 1.74 can lose the error of a body that is too long.
    while (!error_ && !parser_.is_done()) http::read_some(stream_, unread_, parser_, error_);
    connection_.enter(Phase::Working);
    check_head();
    return std::move(parser_.get().body());
  }

  void send(Reply reply) override {
    if (is_streaming_) return;
    const bool is_whole = !error_ && parser_.is_done();
    goes_on = is_whole && parser_.keep_alive() && connection_.takes_more_;
    must_drain = !is_whole;
    Response response =
        response_of(std::move(reply), is_whole ? parser_.get().version() : 11, goes_on);
    response.prepare_payload();
    if (parser_.get().method() == http::verb::head) response.body().clear();
    connection_.enter(Phase::Transferring, kPatience);
    http::write(stream_, response, error_);
    goes_on = goes_on && !error_;
  }

  /// A stream has no length, and ends with its connection.
  bool stream(Reply part) override {
    connection_.enter(Phase::Transferring, kPatience);
    if (std::exchange(is_streaming_, true)) {
      write(part.body);
    } else {
      Response response = response_of(std::move(part), parser_.get().version(), false);
      response.set("X-Accel-Buffering", "no");  // or nginx would hold events back
      http::write(stream_, response, error_);
    }
    connection_.enter(Phase::Working);
    return !error_;
  }

  bool goes_on = false;
  bool must_drain = false;

 private:
  std::string_view header(http::field name) const { return standard_view(parser_.get()[name]); }

  void write(std::string_view text) {
    while (!text.empty() && !error_) {
      text.remove_prefix(stream_.write_some(boost::asio::buffer(text.data(), text.size()), error_));
    }
  }

  Connection& connection_;
  boost::beast::flat_buffer& unread_;
  SocketStream stream_;
  http::request_parser<http::string_body> parser_;
  error_code error_;
  bool is_streaming_ = false;
};

Connection::Connection(int socket, std::string own_address, uint64_t most_body_bytes)
    : socket_(socket), own_address_(std::move(own_address)), most_body_bytes_(most_body_bytes) {}

Connection::~Connection() { ::close(socket_); }

void Connection::serve(const std::function<void(Exchange&)>& answer) {
  // The cap also bounds a chunk's header, for which the parser has no limit of its own.
  boost::beast::flat_buffer unread(8 * size_t{kMostHeadBytes});
  unread.reserve(kFirstReadBytes);
  std::chrono::seconds patience = kPatienceAtFirst;
  for (bool goes_on = true; goes_on; patience = kPatience) {
    // The phase is stored before the flag is loaded, and take_no_more() does the reverse.
    enter(Phase::Idle, patience);
    BeastExchange exchange(*this, unread);
    if (!takes_more_ || !exchange.read_head()) break;
    enter(Phase::Working);
    answer(exchange);
    if (exchange.must_drain) drain();
    goes_on = exchange.goes_on;
  }
}

void Connection::turn_away(Reply reply) {
  SocketStream stream{socket_, MSG_NOSIGNAL | MSG_DONTWAIT};
  Response response = response_of(std::move(reply), 11, false);
  response.prepare_payload();
  error_code ignored;
  http::write(stream, response, ignored);
}

/// To close a socket with unread bytes resets it, and the client might then lose the reply.
void Connection::drain() {
  enter(Phase::Idle, kLongestDrain);
  ::shutdown(socket_, SHUT_WR);
  std::array<char, kFirstReadBytes> dropped{};
  while (Clock::now() < deadline_.load() &&
         ::recv(socket_, dropped.data(), dropped.size(), 0) > 0) {
  }
}

void Connection::enter(Phase phase, Clock::duration allowed) {
  const Clock::time_point now = Clock::now();
  entered_at_ = now;
  deadline_ = phase == Phase::Working ? Clock::time_point::max() : now + allowed;
  phase_ = phase;
}

Connection::Clock::time_point Connection::idle_since() const {
  return phase_ == Phase::Idle && takes_more_ ? entered_at_.load() : Clock::time_point::max();
}

void Connection::watch(Clock::time_point now) {
  if (now > deadline_.load()) cut();
  pollfd hang_up{.fd = socket_, .events = POLLRDHUP};
  if (phase_ == Phase::Working && ::poll(&hang_up, 1, 0) > 0) abandon();
}

void Connection::take_no_more() {
  takes_more_ = false;
  // Only reading ends, so a request whose head came just now still gets its reply.
  if (phase_ == Phase::Idle) ::shutdown(socket_, SHUT_RD);
}

void Connection::cut() const { ::shutdown(socket_, SHUT_RDWR); }

}  // namespace kith::server
