#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

namespace kith {

/// Remembers the process that created it, so that an object can tell when it is in a forked child.
class HomeProcess {
 public:
  HomeProcess();

  bool is_inherited() const;
  /// Throws InvalidArgument in a child. `what` is a noun, such as "writer".
  void require(std::string_view what) const;

 private:
  uint64_t forks_;
};

/// A child cannot destroy what it has inherited: the threads are gone, the mutexes may be held for
/// ever, and the files are the parent's. So it leaves the memory as it is.
template <class State>
void abandon_if_inherited(std::unique_ptr<State>& state) {
  if (!state || !state->home.is_inherited()) return;
  [[maybe_unused]] const State* const abandoned = state.release();
}

}  // namespace kith
