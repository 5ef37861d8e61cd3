// The same queries from 8 clients on the loopback address, and from `kith query --batch`. The
// clients run on the server's cores, so what they cost counts against it.
//
// It runs on towns. To run it on other data, name a database in KITH_BENCH_DATABASE and a file of
// JSON queries in KITH_BENCH_QUERIES.
#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <future>
#include <stdexcept>
#include <string>
#include <vector>

#include "bench/towns.h"

namespace kith::bench {
namespace {

constexpr int kClients = 8;
constexpr size_t kQueriesInRound = 20'000;

class ServerProcess {
 public:
  explicit ServerProcess(const std::filesystem::path& database)
      : output_(start(database)), process_(std::stoi(read_line())) {
    const std::string address = read_line();
    port = static_cast<uint16_t>(std::stoi(address.substr(address.rfind(':') + 1)));
    token = address.substr(address.find("token=") + 6, 32);
  }
  ServerProcess(const ServerProcess&) = delete;
  ~ServerProcess() {
    ::kill(process_, SIGTERM);
    ::pclose(output_);
  }

  uint16_t port = 0;
  std::string token;

 private:
  static FILE* start(const std::filesystem::path& database) {
    const std::string command = fmt::format("echo $$; KITH_TOKEN= exec '{}' serve '{}' --port 0",
                                            KITH_COMMAND, database.string());
    return ::popen(command.c_str(), "r");  // NOLINT(cert-env33-c)
  }
  std::string read_line() const {
    std::array<char, 256> line{};
    if (output_ == nullptr || std::fgets(line.data(), line.size(), output_) == nullptr) {
      throw std::runtime_error("kith serve did not start");
    }
    return line.data();
  }

  FILE* output_;
  pid_t process_;
};

/// A reply's body is one line of JSON, which nothing before it ends like.
void await_answer(int socket) {
  std::string reply;
  while (!reply.ends_with("}\n")) {
    std::array<char, 4096> bytes;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    const ssize_t count = ::recv(socket, bytes.data(), bytes.size(), 0);
    if (count <= 0) throw std::runtime_error("the server hung up");
    reply.append(bytes.data(), static_cast<size_t>(count));
  }
  if (!reply.starts_with("HTTP/1.1 200")) throw std::runtime_error(reply);
}

/// Each client has one connection, and waits for each answer before it asks again.
double seconds_over_http(const ServerProcess& server, const std::vector<std::string>& requests) {
  std::atomic<size_t> next = 0;
  const auto be_client = [&] {
    const int socket = ::socket(AF_INET, SOCK_STREAM, 0);
    const sockaddr_in address{AF_INET, htons(server.port), {htonl(INADDR_LOOPBACK)}};
    if (::connect(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
      throw std::runtime_error("cannot connect to the server");
    }
    for (size_t at = next++; at < requests.size(); at = next++) {
      ::send(socket, requests[at].data(), requests[at].size(), MSG_NOSIGNAL);
      await_answer(socket);
    }
    ::close(socket);
  };
  const auto start = std::chrono::steady_clock::now();
  std::vector<std::future<void>> clients(kClients);
  for (std::future<void>& client : clients) client = std::async(std::launch::async, be_client);
  for (std::future<void>& client : clients) client.get();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The two take turns, so that a change in the machine's speed falls on both.
void compare_rates(benchmark::State& state) {
  const int64_t users = state.range(0);
  const auto database = chosen_database(users);
  std::ifstream file(chosen_queries(users));
  std::vector<std::string> queries;
  for (std::string line; std::getline(file, line);) queries.push_back(line);
  if (queries.empty()) throw std::runtime_error("there are no queries to ask");

  const ServerProcess server(database);
  const std::filesystem::path batch_path = data_path("served-queries", users);
  std::filesystem::create_directories(batch_path.parent_path());
  std::ofstream batch(batch_path);
  std::vector<std::string> requests;
  for (size_t at = 0; at < kQueriesInRound; ++at) {
    const std::string& query = queries[at % queries.size()];
    batch << query << '\n';
    requests.push_back(
        fmt::format("POST /v1/query HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {}\r\n"
                    "Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{}",
                    server.token, query.size(), query));
  }
  batch.close();

  double batch_seconds = 0;
  double served_seconds = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    batch_seconds +=
        run_kith({"query", database, "--batch", batch_path, "--format", "json"}).seconds;
    served_seconds += seconds_over_http(server, requests);
  }
  const auto asked = static_cast<double>(kQueriesInRound) * static_cast<double>(state.iterations());
  state.counters["batch_per_second"] = asked / batch_seconds;
  state.counters["served_per_second"] = asked / served_seconds;
  state.counters["share_of_batch"] = batch_seconds / served_seconds;
}

/// An error that nobody caught would skip the destructor that stops the server.
void served_against_batch(benchmark::State& state) {
  try {
    compare_rates(state);
  } catch (const std::exception& error) {
    state.SkipWithError(error.what());
  }
}

BENCHMARK(served_against_batch)
    ->ArgName("users")
    ->Arg(5000)
    ->Arg(200'000)
    ->Iterations(3)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace kith::bench
