#include "kith/error.h"

#include <array>

#include "kith/messages.h"

namespace kith {

Error::Error(ErrorKind kind, const std::string& message)
    : std::runtime_error(message), kind_(kind) {}

std::string_view Error::code() const noexcept {
  // The codes are in the order of ErrorKind.
  static constexpr auto kCodes = std::to_array<std::string_view>(
      {"invalid_argument", "unknown_user", "unknown_topic", "not_found", "already_exists", "busy",
       "bad_input", "limit_exceeded", "io", "corrupt", "unsupported_version", "cancelled",
       "conflict"});
  static_assert(kCodes.size() == static_cast<size_t>(ErrorKind::Conflict) + 1);
  const auto index = static_cast<size_t>(kind_);
  return index < kCodes.size() ? kCodes[index] : "unknown";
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
