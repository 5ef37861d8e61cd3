// The heart of a service: threads that share one LiveDatabase and one Writer.
#pragma once

#include <kith/formats.h>
#include <kith/writer.h>

#include <condition_variable>
#include <iostream>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

class Service {
 public:
  explicit Service(const std::filesystem::path& directory, const kith::WriterOptions& options = {})
      : directory_(directory), options_(options), live_(directory) {}

  /// For any number of threads. A request is a JSON query, or "commit " and a JSON transaction.
  std::string reply(const std::string& line) {
    constexpr std::string_view kCommit = "commit ";
    kith::Request request;
    try {
      // One snapshot for the whole request. It holds every commit that has been acknowledged.
      const kith::Database database = live_.snapshot();
      if (line.starts_with(kCommit)) {
        const auto changes = kith::parse_transaction(line.substr(kCommit.size()), on_globe_);
        return kith::format_commit(writer()->commit(changes));
      }
      request = kith::parse_request(line, {.timeout = 1});
      if (request.error) throw kith::Error(*request.error);
      const kith::Answer answer = database.query(request.query);
      return kith::format_answer(database, request.query, answer, {.id = request.id});
    } catch (const kith::Error& error) {
      return kith::format_error(error, kith::Format::Json, request.id);
    }
  }

  /// Works on several lines at once, and replies in their order. So a client that wants a query to
  /// see a commit waits for that commit's reply.
  void serve(std::istream& in, std::ostream& out, unsigned threads) {
    std::mutex reading;
    std::mutex writing;
    std::condition_variable turn;
    size_t read = 0;
    size_t written = 0;
    const auto work = [&] {
      for (std::string line;;) {
        std::unique_lock next_line(reading);
        if (!std::getline(in, line)) return;
        const size_t ticket = read++;
        next_line.unlock();
        const std::string text = reply(line);
        std::unique_lock next_reply(writing);
        turn.wait(next_reply, [&] { return written == ticket; });
        out << text << std::flush;
        ++written;
        turn.notify_all();
      }
    };
    in.tie(nullptr);
    std::vector<std::jthread> workers(threads);
    for (std::jthread& worker : workers) worker = std::jthread(work);
  }

 private:
  /// Until the first commit the service holds no lock, and a load may replace the database.
  /// A writer that a failed write has stopped makes way for a new one.
  std::shared_ptr<kith::Writer> writer() {
    const std::scoped_lock held(opening_);
    if (!writer_ || writer_->status().stopped) {
      writer_ = std::make_shared<kith::Writer>(directory_, options_);
    }
    return writer_;
  }

  std::filesystem::path directory_;
  kith::WriterOptions options_;
  kith::LiveDatabase live_;
  bool on_globe_ = live_.snapshot().info().on_globe;
  std::mutex opening_;
  std::shared_ptr<kith::Writer> writer_;
};
