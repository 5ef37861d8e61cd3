#pragma once

#include <mutex>
#include <shared_mutex>

namespace kith {

/// Lets the reads of one database run side by side, and a cold one alone.
class Turns {
  friend class Turn;

  /// Held while waiting, so that a stream of shared turns cannot starve one that must be alone.
  std::mutex queue_;
  std::shared_mutex reading_;
};

/// Waits for a turn and holds it. A turn within a turn, as when a custom filter reads the database,
/// is part of the outer one.
class Turn {
 public:
  Turn(Turns& turns, bool alone) : outer_(held) {
    if (held != &turns) {
      const std::scoped_lock queued(turns.queue_);
      if (alone) {
        alone_ = std::unique_lock(turns.reading_);
      } else {
        beside_others_ = std::shared_lock(turns.reading_);
      }
    }
    held = &turns;
  }
  ~Turn() { held = outer_; }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;

  /// Whether this thread has a turn. If so, it must not wait for others who need one.
  static bool is_held(const Turns& turns) { return held == &turns; }

 private:
  static inline thread_local const Turns* held = nullptr;

  const Turns* outer_;
  std::unique_lock<std::shared_mutex> alone_;
  std::shared_lock<std::shared_mutex> beside_others_;
};

}  // namespace kith
