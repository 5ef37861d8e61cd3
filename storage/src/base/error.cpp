#include "kith/error.h"

#include "kith/messages.h"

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

std::string_view Error::option() const noexcept { return find_option(what()).id; }

OptionMention find_option(std::string_view message) noexcept {
  constexpr size_t kNone = std::string_view::npos;
  for (size_t open = message.find('`'); open != kNone; open = message.find('`', open + 1)) {
    const size_t close = message.find('`', open + 1);
    const size_t end = message.find_first_not_of("abcdefghijklmnopqrstuvwxyz_-", open + 1);
    if (close == kNone) break;
    if (end == open + 1 || (end != close && message[end] != '=')) continue;
    return {message.substr(open, close + 1 - open), message.substr(open + 1, end - open - 1),
            end == close ? "" : message.substr(end + 1, close - end - 1)};
  }
  return {};
}

}  // namespace kith
