#include <fmt/format.h>

#include <span>
#include <string>
#include <system_error>

#include "engine/src/load/options.h"
#include "tools/import/src/input_files.h"

namespace kith::input {

BadRowFile::BadRowFile(const LoadOptions& options, const Inputs& inputs)
    : path_(options.bad_rows_file), files_(*options.file_system) {
  for (const Schema& schema : schemas()) {
    for (const std::filesystem::path& input : (inputs.*schema.input).paths) {
      std::error_code missing;
      if (!std::filesystem::equivalent(input, path_, missing)) continue;
      throw Error(ErrorKind::InvalidArgument,
                  fmt::format("{} is an input, so bad rows cannot be kept in it: name another file "
                              "with `bad_rows_file`",
                              path_.string()));
    }
  }
}

void BadRowFile::add(const BadRow& row) {
  if (path_.empty()) return;
  if (!csv_) {
    try {
      csv_.emplace(path_, files_);
    } catch (const Error& error) {
      throw Error(ErrorKind::Io,
                  fmt::format("{}:{}: {}, and bad rows cannot be kept ({}): name another file with "
                              "`bad_rows_file`",
                              row.path, row.line, row.reason, error.what()));
    }
    csv_->text("file").text("line").text("reason").text("row").end_row();
  }
  csv_->text(row.path).whole(row.line).text(row.reason).text(row.text).end_row();
}

std::filesystem::path BadRowFile::finish() {
  if (!csv_) return {};
  csv_->flush();
  return path_;
}

void BadRowFile::remove_stale() noexcept {
  if (csv_ || path_.empty()) return;
  try {
    remove_bad_rows_file(path_, files_);
  } catch (const Error&) {
    return;  // The database is published, so the load has succeeded.
  }
}

void BadRowFile::discard() noexcept {
  if (!csv_) return;
  csv_.reset();
  try {
    files_.remove(path_);
  } catch (const Error&) {
    return;  // The failure that ended the load is the one to report.
  }
}

}  // namespace kith::input
