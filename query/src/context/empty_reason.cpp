#include "query/src/context/empty_reason.h"

#include <fmt/format.h>

#include <array>

#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

struct Wording {
  /// In all three, {0} is the query's user, {1} its k, and {2} the field of a UserLimit.
  std::string_view code;
  std::string_view reason;
  /// How to name it beside another obstacle.
  std::string_view aside;
};

constexpr std::array<Wording, 18> kWordings = {{
    {"truss", "no group around {0} is close-knit enough for k = {1}", ""},
    {"hops", "no group around {0} with k = {1} has all its members within max_hops ties", ""},
    {"without", "no group around {0} is left without the barred users", "the barred users"},
    {"{2}", "too few of those around {0} meet {2}", "{2}"},
    {"keywords", "too few of those around {0} have one of the keywords", "the keywords"},
    {"influence", "too few of those around {0} have min_influence on each other", "min_influence"},
    {"distance", "too few of those around {0} are within max_distance of each other",
     "max_distance"},
    {"window", "too few of those around {0} have check-ins that count, as max_distance needs",
     "the choice of check-ins"},
    {"near", "too few of those around {0} are regulars of the place", "the place"},
    {"cover", "no group around {0} has a holder of each keyword in cover", ""},
    {"max_size", "no group around {0} with k = {1} is as small as max_size", ""},
    {"no_friends", "{0} has no friends", ""},
    {"user_keywords", "{0} has none of the keywords", ""},
    {"truss", "no friendship of {0} lies in enough triangles for k = {1}", ""},
    {"no_route",
     "{0} or their friends have no check-ins, or none that roads join, so max_distance rules them "
     "out",
     ""},
    {"with", "no community holds {0} and all of the required users", ""},
    {"user_window", "{0} has no check-ins that count, so max_distance rules them out", ""},
    {"user_near", "{0} is no regular of the place", ""},
}};

}  // namespace

std::string EmptyReason::code() const {
  return fmt::format(fmt::runtime(kWordings.at(static_cast<size_t>(last_)).code), "", 0, field_);
}

std::string EmptyReason::reason(const Query& query, uint32_t k) const {
  const Wording& wording = kWordings.at(static_cast<size_t>(last_));
  std::string text(wording.reason);
  std::string_view joint = ", after others were ruled out by ";
  for (size_t other = 0; other < kWordings.size() && !wording.aside.empty(); ++other) {
    if ((noted_ >> other & 1) == 0 || other == static_cast<size_t>(last_)) continue;
    if (kWordings[other].aside.empty()) continue;
    text.append(joint).append(kWordings[other].aside);
    joint = " and ";
  }
  return fmt::format(fmt::runtime(text), quote(query.user), k, field_);
}

}  // namespace kith
