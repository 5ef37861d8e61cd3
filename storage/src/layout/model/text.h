#pragma once

#include <string>
#include <string_view>

#include "kith/messages.h"

namespace kith {

/// Unicode case folding, then NFC: the form in which keywords and topic names are compared.
std::string fold(std::string_view text);

/// `text` without the spaces and tabs around it.
std::string_view trim(std::string_view text);

}  // namespace kith
