#include "tools/cli/unit_warnings.h"

#include <fmt/core.h>

#include <cctype>

#include "kith/messages.h"
#include "tools/cli/process.h"
#include "tools/options/common_arguments.h"

namespace kith::cli {
namespace {

/// Under this, a bare number is more likely to be miles or kilometres.
constexpr double kFewestLikelyMetres = 50;

bool ends_in_unit(std::string_view written) {
  const size_t last = written.find_last_not_of(' ');
  return std::isalpha(static_cast<unsigned char>(written[last])) != 0;
}

}  // namespace

bool warn_of_unit(std::string_view name, std::string_view written, bool on_globe) {
  if (written.empty() || written == "none" || ends_in_unit(written) == on_globe) return false;
  const double distance = parse_distance(written);
  if (distance == 0 || (on_globe && distance >= kFewestLikelyMetres)) return false;
  const std::string advice =
      on_globe ? fmt::format("metres. For more, write {0}km or {0}mi", distance)
               : "in the planar data's own unit, which is right only if that is the metre";
  tell(fmt::format("warning: {} {} is read as {:.9g} {}", name, quote(written), distance, advice));
  return true;
}

void warn_of_units(const Arguments& arguments, bool on_globe) {
  for (const Argument& argument : arguments.declared()) {
    if (argument.value_name != kDistanceValue) continue;
    for (const std::string& written : argument.values) {
      warn_of_unit(argument.names, written, on_globe);
    }
  }
}

}  // namespace kith::cli
