#pragma once

#include "kith/inputs.h"

namespace kith::input {

/// Gives the tables that have no paths their files in Inputs::folder, if that is set.
void find_tables_in_folder(Inputs& inputs, bool with_map = true);
/// With no roads a load measures straight lines, which nobody means who has a map in the folder.
void refuse_unread_map(const Inputs& inputs);

}  // namespace kith::input
