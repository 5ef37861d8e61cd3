// How a database's rules are stored, and how an export writes them down.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "kith/rules.h"
#include "storage/src/layout/manifest.h"

namespace kith {

/// The file of an export that holds its rules, a line for each: "snap_limit=500".
inline constexpr const char* kRulesFile = "kith-rules.txt";

Rules rules_of(const Manifest& manifest);
/// Sets those of the rules that the settings hold. The rest go with the roads and the times.
void store_rules(const Rules& rules, LoadSettings& settings);

/// The lines of kRulesFile.
std::string rules_text(const Rules& rules);
/// Takes one such line. Returns false if no rule has this name, and throws BadInput for a value
/// that the rule cannot take.
bool read_rule(std::string_view name, std::string_view value, Rules& rules);

/// The distance from a user's home within which check-ins count, or none if all do. 0 keeps the
/// home alone.
std::optional<double> home_radius_of(const Rules& rules);
double snap_limit_of(const Rules& rules, bool on_globe);

}  // namespace kith
