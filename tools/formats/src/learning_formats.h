// How much evidence a learning had, and how well it foretold, for a report and for `kith topics`.
#pragma once

#include <string>

#include "kith/database.h"
#include "tools/formats/src/text/json_writer.h"

namespace kith::formats {

void write_learning_fields(JsonWriter& json, const Learning& learning);
std::string learning_text(const Learning& learning);

}  // namespace kith::formats
