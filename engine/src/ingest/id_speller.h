// Which user or venue an id in a later row means, under Rules::ids.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "engine/src/common/interner.h"
#include "kith/rules.h"

namespace kith {

/// "1072" for 1072.0, 1,072 or 1.072e+03. None for an id that is no such spelling of a whole
/// number.
std::optional<std::string> as_whole_number(std::string_view id);

/// For 7 beside 7.0, where no rule says whether they are one.
[[noreturn]] void refuse_twin_ids(std::string_view id, std::string_view twin);

/// Gives an id the spelling that the database, or an earlier row, has for it. Unless ids are text,
/// it makes no difference whether accents are composed.
class IdSpeller {
 public:
  using IsStored = std::function<bool(const std::string&)>;

  IdSpeller(std::optional<IdKind> kind, IsStored is_stored)
      : kind_(kind), is_stored_(std::move(is_stored)) {}

  std::string operator()(std::string_view given);

 private:
  bool is_known(const std::string& id);

  std::optional<IdKind> kind_;
  IsStored is_stored_;
  /// The ids that it has given out, of those that have other spellings.
  Interner seen_;
};

}  // namespace kith
