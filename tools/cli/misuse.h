// Says what is wrong with a command line, and what was probably meant.
#pragma once

#include <span>
#include <string>

#include "tools/options/arguments.h"

namespace kith::cli {

/// Refuses an option that ends the line, or that would take the next option as its value.
void refuse_missing_values(const Arguments& arguments, std::span<const std::string> words);
/// `word` is one of `words` that no argument took.
[[noreturn]] void refuse_extra_word(const Arguments& arguments, std::span<const std::string> words,
                                    const std::string& word);

}  // namespace kith::cli
