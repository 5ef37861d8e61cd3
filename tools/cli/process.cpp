#include "tools/cli/process.h"

#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "kith/error.h"

namespace kith::cli {
namespace {

constexpr size_t kOutputBuffer = size_t{64} << 10;
/// How long a stop may take. Only a read from a stalled pipe ever needs it all.
constexpr timespec kStopGrace{.tv_sec = 5};
constexpr std::string_view kClearLine = "\r\x1b[K";

std::string pending_output;
std::mutex terminal_mutex;
bool progress_on_screen = false;
std::atomic<int> signal_received = 0;

size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void await_signals(sigset_t signals, const std::stop_source& source) {
  int number = 0;
  sigwait(&signals, &number);
  signal_received = number;
  source.request_stop();
  while (sigtimedwait(&signals, nullptr, &kStopGrace) < 0 && errno == EINTR) {
  }
  ::_exit(128 + number);
}

}  // namespace

int write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(file, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd writable{.fd = file, .events = POLLOUT};
      ::poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

void print(std::string_view text) {
  pending_output += text;
  if (pending_output.size() >= kOutputBuffer) flush_output();
}

void flush_output() {
  if (pending_output.empty()) return;
  show_progress("");
  const int failure = write_all(STDOUT_FILENO, pending_output);
  pending_output.clear();
  if (failure == EPIPE) throw OutputClosed{};
  if (failure != 0) {
    throw Error(ErrorKind::Io,
                "cannot write to standard output: " + std::generic_category().message(failure));
  }
}

bool prints_to_terminal() { return ::isatty(STDOUT_FILENO) != 0; }

void tell(std::string_view message) {
  show_progress("");
  write_all(STDERR_FILENO,
            "kith: " + printable(spelt(message, formats::Spelling::Flags), true) + '\n');
}

void warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) tell("warning: " + warning);
}

void show_progress(std::string_view line) {
  static const bool on_terminal = ::isatty(STDERR_FILENO) != 0;
  if (!on_terminal) return;
  const std::lock_guard lock(terminal_mutex);
  if (std::exchange(progress_on_screen, !line.empty()) || !line.empty()) {
    write_all(STDERR_FILENO,
              std::string(kClearLine) + printable(line).substr(0, terminal_width() - 1));
  }
}

void show_progress(std::string_view label, double done) {
  constexpr size_t kBar = 30;
  const double share = done > 0 ? std::min(done, 1.0) : 0;
  const std::string filled(static_cast<size_t>(share * kBar), '#');
  show_progress(fmt::format("{:<24} [{:<{}}] {:3.0f}%", label, filled, kBar, 100 * share));
}

std::stop_token stop_on_interrupt() {
  // A handler may not call request_stop(), so a thread of its own waits for the signals.
  static const std::stop_token token = [] {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
      struct sigaction action{};
      sigaction(number, nullptr, &action);
      if (action.sa_handler != SIG_IGN) sigaddset(&signals, number);  // as under nohup
    }
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    const std::stop_source source;
    try {
      std::thread(await_signals, signals, source).detach();
    } catch (const std::system_error&) {
      pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);  // they then end the process at once
    }
    return source.get_token();
  }();
  return token;
}

service::Call command_call() {
  return {formats::Spelling::Flags, stop_on_interrupt(),
          [](std::string_view stage, double done) { show_progress(stage, done); }};
}

int interrupting_signal() { return signal_received; }

}  // namespace kith::cli
