// Commits, compactions and exports.
#pragma once

#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "kith/export.h"
#include "kith/writer.h"
#include "tools/service/options.h"

namespace kith::service {

void declare_wait(Options& options, double& seconds);
void declare(Options& options, WriterOptions& writing);
void declare(Options& options, CompactOptions& compacting);
void declare(Options& options, ExportOptions& exporting);

/// A writer that takes transactions as JSON.
class JsonCommitter {
 public:
  static constexpr size_t kLongestLine = size_t{64} << 20;

  JsonCommitter(const std::filesystem::path& directory, const WriterOptions& options,
                Spelling spelling);

  /// Commits each line on its own, in order, with as few syncs as can be. With a `source`, each
  /// also advances that to its number among all the lines that this has been given, from 1.
  std::vector<CommitOutcome> commit_each(std::span<const std::string> lines,
                                         const std::optional<std::string>& source = {});
  Commit commit(std::string_view json);

  Writer writer;

 private:
  bool on_globe_;
  Spelling spelling_;
  uint64_t lines_seen_ = 0;
};

/// Returns the warnings.
std::vector<std::string> run(Writer& writer, CompactOptions options, const Call& call);
ExportReport run(const Database& database, const std::filesystem::path& folder,
                 ExportOptions options, const Call& call);
std::map<std::string, ArrowTable> run(const Database& database, ExportOptions options,
                                      const Call& call);

}  // namespace kith::service
