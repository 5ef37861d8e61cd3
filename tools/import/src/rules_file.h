// The rules that Inputs set, and those in the folder of an export.
#pragma once

#include <optional>

#include "kith/inputs.h"

namespace kith::input {

bool is_from_folder(const TableInput& table, const std::filesystem::path& folder);

Rules rules_in(const Inputs& inputs);
/// Sets the inputs that the rules speak of.
void follow_rules(const Rules& rules, Inputs& inputs);

/// None unless Inputs::folder is an export's. Otherwise it also tells `inputs` how the tables from
/// that folder are written, where they do not say so themselves. The `given` rules override its
/// own.
std::optional<Rules> read_rules_file(Inputs& inputs, const Rules& given = {});

}  // namespace kith::input
