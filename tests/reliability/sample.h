#pragma once

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <string>
#include <vector>

#include "kith/loader.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/random_network.h"

namespace kith::testing {

inline constexpr std::array kEveryMethod = {Method::Walk, Method::Index, Method::Greedy,
                                            Method::SIndex, Method::RIndex};

inline std::string summary(const Answer& answer) {
  std::string line = std::to_string(answer.upper_bound);
  for (const std::string& member : answer.members) line += ' ' + member;
  return line + '\n';
}

/// Shows how many faults a test has tried.
inline void report_tried(size_t count, std::string_view what) {
  std::puts(fmt::format("tried {} {}", count, what).c_str());
}

/// A small network, and what a sound database of it says.
class Sample {
 public:
  static constexpr size_t kUsers = 40;

  /// The two differ in every table, and have the same ids.
  static const Sample& older() {
    static const Sample sample(1);
    return sample;
  }
  static const Sample& newer() {
    static const Sample sample(2);
    return sample;
  }

  static Database open(storage::FileSystem& files, const std::filesystem::path& directory = "db") {
    return Database(directory,
                    {.pool = {.bytes = storage::kMinPoolPages * 1024}, .file_system = &files});
  }

  /// The answers of every method, and each kind of point read.
  static std::string transcript_of(const Database& database) {
    std::string text;
    for (size_t i = 0; i < kEveryMethod.size(); ++i) {
      const std::string user = PlainNetwork::id(7 * i);
      const Answer answer =
          database.query(query_for(7 * i), {.method = kEveryMethod[i], .details = true});
      text += summary(answer) + fmt::format("{} {} {} {:.3f}\n", database.friends(user).size(),
                                            database.keywords(user).size(),
                                            database.checkins(user).size(),
                                            database.distance(user, "u1"));
    }
    return text;
  }

  static Query query_for(size_t user) {
    return {.user = PlainNetwork::id(user),
            .k = 2 + static_cast<int>(user % 2),
            .max_hops = 3,
            .max_distance = 600,
            .min_influence = 0.2};
  }

  void load(storage::FileSystem& files, LoadOptions options = {.threads = 1},
            const std::filesystem::path& directory = "db") const {
    options.page_size = 1024;
    options.index.baselines = true;
    options.index.restarts = 1;
    options.index.swaps = 1;
    options.file_system = &files;
    network.load(directory, options);
  }

  PlainNetwork network;
  /// Holds it as "db".
  MemoryFileSystem disk;
  std::string transcript;

 private:
  explicit Sample(uint64_t seed) : network(random_network(seed, kUsers)) {
    load(disk);
    transcript = transcript_of(open(disk));
  }
};

/// What a directory holds after a load of Sample::newer(). Anything else fails the test.
enum class Holds { Nothing, Older, Newer };

inline Holds what_it_holds(storage::FileSystem& files,
                           const std::filesystem::path& directory = "db") {
  try {
    const Database database = Sample::open(files, directory);
    database.check();
    const std::string transcript = Sample::transcript_of(database);
    if (transcript == Sample::older().transcript) return Holds::Older;
    if (transcript == Sample::newer().transcript) return Holds::Newer;
    throw std::logic_error("the database is neither of the two:\n" + transcript);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::NotFound) throw;
    return Holds::Nothing;
  }
}

/// The directory, CURRENT, LOCK, a generation and its two stores.
inline constexpr size_t kPathsOfADatabase = 6;

}  // namespace kith::testing
