#include "tools/service/writing.h"

#include <utility>

namespace kith::service {

void declare_wait(Options& options, double& seconds) {
  options.add("wait", "SECONDS", seconds,
              "How long to wait for another writer or load (default 0)");
}

void declare(Options& options, WriterOptions& writing) {
  declare_wait(options, writing.wait);
  options.bytes(
      "memory", writing.memory,
      "The most memory that a compaction may use (default 2G, or four times the database)");
}

void declare(Options& options, CompactOptions& compacting) {
  options.flag("learn_influence", compacting.learn_influence,
               "Learn influence from the actions and check-ins, now and in every later compaction");
  options.threads(compacting.threads);
}

void declare(Options& options, ExportOptions& exporting) {
  options.flag("truss", exporting.truss,
               "Also write friendships.csv, with each friendship's truss number");
  options.flag("distance", exporting.distance,
               "Also write friendships.csv, with each two friends' distance");
  options.choice("compress", exporting.compress,
                 {{"zstd", Compression::Zstd}, {"gzip", Compression::Gzip}},
                 "Compress the files, as friends.csv.zst or friends.csv.gz and so on");
  options.flag("overwrite", exporting.overwrite, "Replace the files of an earlier export");
}

JsonCommitter::JsonCommitter(const std::filesystem::path& directory, const WriterOptions& options,
                             Spelling spelling)
    : writer(directory, options),
      on_globe_(Database(directory).info().on_globe),
      spelling_(spelling) {}

std::vector<CommitOutcome> JsonCommitter::commit_each(std::span<const std::string> lines,
                                                      const std::optional<std::string>& source) {
  std::vector<CommitOutcome> outcomes(lines.size());
  std::vector<Transaction> transactions;
  for (size_t i = 0; i < lines.size(); ++i) {
    try {
      if (lines[i].size() > kLongestLine) {
        throw Error(ErrorKind::LimitExceeded, "the line is longer than 64 MiB: split it");
      }
      transactions.push_back(parse_transaction(lines[i], on_globe_));
      if (source) transactions.back().emplace_back(Advance{*source, lines_seen_ + i + 1});
    } catch (const Error& error) {
      outcomes[i] = error;
    }
  }
  lines_seen_ += lines.size();
  std::vector<CommitOutcome> committed = writer.commit_each(transactions);
  auto next = committed.begin();
  for (CommitOutcome& outcome : outcomes) {
    if (std::holds_alternative<Commit>(outcome)) outcome = std::move(*next++);
    if (auto* commit = std::get_if<Commit>(&outcome)) {
      formats::spell(commit->warnings, spelling_);
    } else {
      outcome = formats::spelt(std::get<Error>(outcome), spelling_);
    }
  }
  return outcomes;
}

Commit JsonCommitter::commit(std::string_view json) {
  Commit commit = writer.commit(parse_transaction(json, on_globe_));
  formats::spell(commit.warnings, spelling_);
  return commit;
}

std::vector<std::string> run(Writer& writer, CompactOptions options, const Call& call) {
  options.stop = call.stop;
  options.progress = call.progress;
  std::vector<std::string> warnings = writer.compact(options);
  formats::spell(warnings, call.spelling);
  return warnings;
}

ExportReport run(const Database& database, const std::filesystem::path& folder,
                 ExportOptions options, const Call& call) {
  options.stop = call.stop;
  ExportReport report = export_csv(database, folder, options);
  formats::spell(report.warnings, call.spelling);
  return report;
}

std::map<std::string, ArrowTable> run(const Database& database, ExportOptions options,
                                      const Call& call) {
  options.stop = call.stop;
  return export_arrow(database, options);
}

}  // namespace kith::service
