#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>

#include "kith/error.h"

namespace kith {

/// Throws BadInput.
template <class... Args>
[[noreturn]] void refuse_input(fmt::format_string<Args...> message, Args&&... args) {
  throw Error(ErrorKind::BadInput, fmt::format(message, std::forward<Args>(args)...));
}

/// Throws LimitExceeded.
template <class... Args>
[[noreturn]] void refuse_over_limit(fmt::format_string<Args...> message, Args&&... args) {
  throw Error(ErrorKind::LimitExceeded, fmt::format(message, std::forward<Args>(args)...));
}

/// Throws InvalidArgument with the rule, unless it holds.
inline void require_option(bool holds, std::string_view rule) {
  if (!holds) throw Error(ErrorKind::InvalidArgument, std::string(rule));
}

}  // namespace kith
