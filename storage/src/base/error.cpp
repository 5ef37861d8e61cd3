#include "kith/error.h"

namespace kith {

Error::Error(ErrorKind kind, const std::string& message)
    : std::runtime_error(message), kind_(kind) {}

std::string_view Error::code() const noexcept {
  switch (kind_) {
    case ErrorKind::InvalidArgument:
      return "invalid_argument";
    case ErrorKind::UnknownUser:
      return "unknown_user";
    case ErrorKind::UnknownTopic:
      return "unknown_topic";
    case ErrorKind::NotFound:
      return "not_found";
    case ErrorKind::AlreadyExists:
      return "already_exists";
    case ErrorKind::Busy:
      return "busy";
    case ErrorKind::BadInput:
      return "bad_input";
    case ErrorKind::LimitExceeded:
      return "limit_exceeded";
    case ErrorKind::Io:
      return "io";
    case ErrorKind::Corrupt:
      return "corrupt";
    case ErrorKind::UnsupportedVersion:
      return "unsupported_version";
    case ErrorKind::Cancelled:
      return "cancelled";
  }
  return "unknown";
}

}  // namespace kith
