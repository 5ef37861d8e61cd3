#include "tools/import/src/table/id_spelling.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/src/ingest/refuse.h"
#include "kith/messages.h"
#include "tools/import/src/cells/numbers.h"
#include "tools/import/src/cells/spelling.h"
#include "tools/import/src/table/sample.h"

namespace kith::input {

bool is_plain_integer(std::string_view id) {
  return std::ranges::all_of(id, [](char c) { return c >= '0' && c <= '9'; });
}

bool is_rounded_id(std::string_view id) {
  if (id.find("e+") != std::string_view::npos)
    return id.size() == 11 && id[1] == '.' && is_number(id) && !is_shortened_id(id);  // C's %g
  return id.find("E+") != std::string_view::npos && any_number(id).value_or(0) >= 1e11;
}

bool is_shortened_id(std::string_view id) {
  if (id.size() < 5 || id.substr(id.size() - 4, 2) != "e+") return false;
  const double value = plain_number(id).value_or(0);
  return value >= std::pow(10, id.size()) && value < 1e15;
}

std::string_view FirstSpellings::of(std::string_view id) {
  const uint32_t number = composed_.intern(composed(id, storage_));
  if (number == first_.size()) first_.intern(id);
  return first_[number];
}

void IdSpelling::see_number(std::string_view id) {
  std::string* kind = nullptr;
  if (is_plain_integer(id) || is_shortened_id(id)) {
    kind = id.size() < 4 ? &short_ : &long_;
  } else if (id[0] != '-' && id[0] != '+' && is_number(id)) {
    const bool grouped = id.size() - id.find_last_not_of("0123456789") == 4;
    kind = grouped ? &grouped_ : &decimal_;
  }
  has_text_ = kind == nullptr;
  if (kind != nullptr && kind->empty()) *kind = id;
}

void IdComparison::add(const IdSpelling& column, const std::string& file) {
  if (column.has_text_) return;
  const auto keep = [&](std::string& example, const std::string& id) {
    if (example.empty() && !id.empty()) example = fmt::format("{} in {}", quote(id), file);
  };
  if (column.decimal_.empty() && column.grouped_.empty()) {
    keep(plain_, column.short_.empty() ? column.long_ : column.short_);
    keep(plain_long_, column.long_);
  } else if (column.long_.empty()) {
    if (column.short_.empty()) keep(decimal_, column.decimal_);
    if (column.decimal_.empty()) keep(grouped_, column.grouped_);
  }

  const bool by_decimals = !plain_.empty() && !decimal_.empty();
  if (!by_decimals && (plain_long_.empty() || grouped_.empty())) return;
  refuse_input(
      "one column spells its users like {}, and another like {}. Say whether those are the same "
      "kind of id with `ids=numbers`, or not with `ids=text`",
      by_decimals ? plain_ : plain_long_, by_decimals ? decimal_ : grouped_);
}

}  // namespace kith::input
