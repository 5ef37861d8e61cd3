#pragma once

#include <filesystem>
#include <optional>

namespace kith::watch {

/// Lets one thread sleep until a database may have changed, or another thread has work for it.
class Doorbell {
 public:
  Doorbell();
  ~Doorbell();
  Doorbell(const Doorbell&) = delete;
  Doorbell& operator=(const Doorbell&) = delete;

  /// From now on a commit to this generation rings it, and so does a new generation.
  void listen_to(const std::filesystem::path& directory, const std::filesystem::path& generation);
  /// From any thread.
  void ring() const;
  /// Forgets the rings so far. Call it before looking for what they were about.
  void clear() const;
  /// Returns at a ring, or after `seconds`. It also returns now and then without one, since the
  /// system reports no writes from other machines.
  void wait(std::optional<double> seconds) const;

 private:
  int rings_;
  int writes_;
  bool hears_writes_ = false;
};

}  // namespace kith::watch
