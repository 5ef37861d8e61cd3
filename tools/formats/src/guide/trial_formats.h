// What the formats of guidance share.
#pragma once

#include <string>

#include "kith/guide_formats.h"
#include "tools/formats/src/text/json_writer.h"
#include "tools/formats/src/text/words.h"

namespace kith::formats {

inline std::string size_text(const Answer& answer) {
  return (answer.proven ? "" : "at least ") + count_text(answer.members.size(), "member");
}

inline void write_trial_fields(JsonWriter& json, const Trial& trial, const Database* database) {
  json.key("query").raw(to_json(trial.query, database));
  json.field("members", trial.answer.members);
  json.field("upper_bound", trial.answer.upper_bound).field("proven", trial.answer.proven);
}

}  // namespace kith::formats
