// The sentences that a page opens with.
#pragma once

#include <string>
#include <vector>

#include "tools/formats/src/answer/answer_formats.h"

namespace kith::formats {

std::string page_title(const Result& result);
/// Who they are, whom to contact first, and where to meet if that was asked.
std::string community_lead(const Result& result, const Info& info);
std::string groups_lead(const GroupResults& results, const Info& info);

}  // namespace kith::formats
