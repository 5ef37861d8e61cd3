#pragma once

#include <fmt/format.h>

#include <cerrno>
#include <filesystem>
#include <string_view>
#include <system_error>

#include "kith/error.h"

namespace kith::storage {

[[noreturn]] inline void throw_system_error(std::string_view action,
                                            const std::filesystem::path& path, int code = errno) {
  throw Error(code == ENOENT || code == ENOTDIR ? ErrorKind::NotFound : ErrorKind::Io,
              fmt::format("cannot {} {}: {}", action, path.string(),
                          std::generic_category().message(code)));
}

template <class Call>
auto uninterrupted(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

}  // namespace kith::storage
