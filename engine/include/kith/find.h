// Finds people, keywords, venues and topics by a part of their name. See docs/guidance.md.
#pragma once

#include <cstdint>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "kith/database.h"

namespace kith {

struct FindOptions {
  static constexpr uint64_t kHighestLimit = 100;

  /// The most matches of each kind.
  uint64_t limit = 8;
  /// Also matches the users' metadata, and gives the value that matched.
  bool metadata = false;
  std::stop_token stop;
};

/// In each list, a name that is the text comes first, then one that begins with it, then one with a
/// word that does, and then the rest.
struct Matches {
  struct User {
    std::string id;
    /// The value of metadata that holds the text, if the id does not.
    std::string value;
  };
  struct Keyword {
    std::string text;
    uint64_t holders = 0;
  };
  struct Place {
    Venue venue;
    Point point;
  };

  std::vector<User> users;
  std::vector<Keyword> keywords;
  /// Only public venues, by their name, category or id.
  std::vector<Place> venues;
  /// By their name, or by the words of a learnt one.
  std::vector<std::string> topics;
  /// False if some kind has too many names to look inside all of them. Ids and keywords that begin
  /// with the text are found even then.
  bool complete = true;
};

/// Letter case does not matter. It reads a bounded number of names, however large the database is;
/// but until its first compaction, one of format 2 has everyone's check-ins read where a venue
/// matches. Throws Cancelled after a stop.
KITH_API Matches find_names(const Database& database, std::string_view text,
                            const FindOptions& options = {});

}  // namespace kith
