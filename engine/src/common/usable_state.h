#pragma once

#include <memory>
#include <string_view>

#include "query/src/context/invalid.h"

namespace kith {

/// The state of an object that has a HomeProcess. Throws InvalidArgument if the object has been
/// moved from, or inherited by a fork. `what` is a noun, such as "writer".
template <class State>
State& usable_state(const std::unique_ptr<State>& state, std::string_view what) {
  require_valid(state != nullptr, "this {} has been moved from", what);
  state->home.require(what);
  return *state;
}

}  // namespace kith
