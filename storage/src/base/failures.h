// The errors that both stores raise, so that they read alike.
#pragma once

#include <cstdint>
#include <filesystem>
#include <stop_token>
#include <string_view>

namespace kith::storage {

/// Throws ErrorKind::Corrupt, naming the file.
[[noreturn]] void throw_damaged(const std::filesystem::path& file, std::string_view what);

/// Throws unless `version` is from 1 to `newest`.
void check_format_version(const std::filesystem::path& file, uint32_t version, uint32_t newest);

/// Throws ErrorKind::Cancelled after a stop.
void check_stop(const std::stop_token& stop);

}  // namespace kith::storage
