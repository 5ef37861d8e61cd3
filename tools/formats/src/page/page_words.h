// The sentences that a page opens with.
#pragma once

#include <string>

#include "tools/formats/src/answer/answer_formats.h"

namespace kith::formats {

/// Who they are, whom to contact first, and where to meet if that was asked.
std::string community_lead(const Result& result, const Info& info);
std::string groups_lead(const Results& results);

}  // namespace kith::formats
