#pragma once

#include <chrono>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "tools/cli/files.h"
#include "tools/cli/trace.h"
#include "tools/service/answers.h"

namespace kith::cli {

/// Answers queries and prints the outcomes in order, however many come.
class AnswerPrinter {
 public:
  /// `trace` and `log` may be null.
  AnswerPrinter(Database database, Info info, service::QueryRequest request, service::Call call,
                TraceWriter* trace, OutputFile* log);
  const Database& database() const { return database_; }

  /// Throws the query's error.
  void answer(const Query& query);
  /// Prints an error in the place of each bad query. After Ctrl-C, the first query that it cut
  /// short is the last one printed.
  void answer_all(std::vector<Request> lines);
  /// Answers for every user, and shows the progress.
  void answer_everyone();

  void move_to_latest() { database_ = database_.latest(); }
  bool stopped() const { return call_.stop.stop_requested(); }
  /// Tells how many queries failed, if any did, and returns the exit status.
  int finish() const;

 private:
  void require_many(std::string_view what) const;
  void start_trace(uint64_t first_number);
  void print_answer(service::AnswerReply& reply);
  void print_refusal(const service::Refusal& refusal);
  void print_entry(const std::string& entry);

  Database database_;
  Info info_;
  service::QueryRequest request_;
  service::Call call_;
  TraceWriter* trace_;
  OutputFile* log_;
  uint64_t printed_ = 0;
  uint64_t failed_ = 0;
  std::string first_failure_;
  std::set<std::string> warned_;
  std::chrono::steady_clock::time_point flushed_at_ = std::chrono::steady_clock::now();
};

}  // namespace kith::cli
