#pragma once

#include <fmt/format.h>

#include <utility>

#include "kith/error.h"

namespace kith {

template <class... Values>
[[noreturn]] void throw_invalid(fmt::format_string<Values...> message, Values&&... values) {
  throw Error(ErrorKind::InvalidArgument, fmt::format(message, std::forward<Values>(values)...));
}

template <class... Values>
void require_valid(bool holds, fmt::format_string<Values...> message, Values&&... values) {
  if (!holds) throw_invalid(message, std::forward<Values>(values)...);
}

}  // namespace kith
