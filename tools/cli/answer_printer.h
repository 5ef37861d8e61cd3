#pragma once

#include <chrono>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "kith/formats.h"
#include "tools/cli/files.h"
#include "tools/cli/trace.h"

namespace kith::cli {

/// Answers queries and prints the outcomes in order, however many come.
class AnswerPrinter {
 public:
  struct Settings {
    QueryOptions options;
    AnswerStyle style;
    unsigned threads = 0;
    TraceWriter* trace = nullptr;
    OutputFile* log = nullptr;
    /// Whether an empty answer gets its smallest changes.
    bool suggest = false;
    std::vector<std::string> why_not;
  };

  AnswerPrinter(Database database, Settings settings);
  const Database& database() const { return database_; }

  /// Throws the query's error.
  void answer(const Query& query);
  /// Prints an error in the place of each bad query. After Ctrl-C, the first query that it cut
  /// short is the last one printed.
  void answer_all(std::vector<Request> requests);
  /// Asks `query` for every user, and shows the progress.
  void answer_everyone(const Query& query);

  void move_to_latest() { database_ = database_.latest(); }
  bool stopped() const { return stopped_; }
  /// Tells how many queries failed, if any did, and returns the exit status.
  int finish() const;

 private:
  void run_batch(std::span<Request> requests);
  void print_answer(const Query& query, Answer answer, std::string id = {}, Reveal reveal = {});
  std::string with_advice(const Query& query, const Answer& answer, const AnswerStyle& style) const;
  void print_error(const Error& error, const std::string& id);
  void print_entry(const std::string& entry);

  Database database_;
  Settings settings_;
  uint64_t printed_ = 0;
  uint64_t failed_ = 0;
  std::string first_failure_;
  std::set<std::string> warned_;
  std::chrono::steady_clock::time_point flushed_at_ = std::chrono::steady_clock::now();
  /// Whether details are made only because the format shows them.
  bool unasked_details_ = false;
  bool on_globe_ = false;
  RoadCost cost_ = RoadCost::Length;
  bool warned_of_unit_ = false;
  bool stopped_ = false;
};

}  // namespace kith::cli
