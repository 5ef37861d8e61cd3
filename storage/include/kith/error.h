#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

/// Marks what a shared library exports.
#define KITH_API __attribute__((visibility("default")))

namespace kith {

enum class ErrorKind {
  InvalidArgument,     ///< A value out of range, or options that do not go together.
  UnknownUser,         ///< No user has this id.
  UnknownTopic,        ///< No topic has this name.
  NotFound,            ///< There is no such database or file.
  AlreadyExists,       ///< The work would overwrite something.
  Busy,                ///< Another load holds the database.
  BadInput,            ///< A file or row given to the loader cannot be read as it stands.
  LimitExceeded,       ///< Past a limit of docs/limits.md, or the memory cap.
  Io,                  ///< A read or write failed.
  Corrupt,             ///< The database is damaged.
  UnsupportedVersion,  ///< A later release wrote the database.
  Cancelled,           ///< Work that has no partial result was stopped.
  Conflict,            ///< The database is not at the sequence that a transaction expects.
};

/// The one type that Kith throws. The message says what went wrong, where, and what to do.
///
/// Messages and warnings name an option by its id in backticks, perhaps with a value: `time_zone`
/// or `coordinates=planar`. The command, C and Python each spell that in their own way.
class KITH_API Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message);

  ErrorKind kind() const noexcept { return kind_; }
  /// The kind's stable name, such as "unknown_user".
  std::string_view code() const noexcept;
  /// The id of the first option that the message names, or "".
  std::string_view option() const noexcept;

 private:
  ErrorKind kind_;
};

}  // namespace kith
