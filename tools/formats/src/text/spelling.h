// How each door spells the options that the library's messages name by id.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "kith/error.h"

namespace kith::formats {

enum class Spelling : uint8_t {
  Ids,       ///< `time_zone=UTC`, as the library has it and C takes it
  Flags,     ///< --time-zone UTC
  Keywords,  ///< time_zone="UTC", as Python takes it
};

/// "--max-hops" or "-k"
std::string flag_of(std::string_view id);

std::string spelt(std::string_view message, Spelling spelling);
Error spelt(const Error& error, Spelling spelling);
void spell(std::vector<std::string>& messages, Spelling spelling);

}  // namespace kith::formats
