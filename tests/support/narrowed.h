// Networks with times and venues, and the narrower questions about them, answered naively.
#pragma once

#include <map>
#include <optional>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "kith/database.h"
#include "tests/support/naive.h"

namespace kith::testing {

/// One of a few venues on each road, at a time in the fortnight around 1 January 1970, or at none.
PlainNetwork::Visit random_timed_visit(size_t road, std::mt19937_64& random);
PlainNetwork random_timed_network(uint64_t seed, size_t users);

struct Question {
  Query query;
  /// Where on the roads `query.near` is.
  PlainNetwork::Visit place;
};

enum class Narrowing { From, Until, Days, Hours, Categories, Mean, Visits, Friends, Cover, Cap };
inline constexpr int kNarrowings = 10;

void narrow(Question& question, Narrowing how, const PlainNetwork& network,
            std::mt19937_64& random);
/// With one to four of the narrowings.
Question random_question(const PlainNetwork& network, std::mt19937_64& random);

/// A question as the plain definition sees it: a network without the check-ins that do not count,
/// and a query that bars whoever is no friend or no regular.
class NarrowedView {
 public:
  NarrowedView(const PlainNetwork& whole, const Question& question);

  /// The size of the best community, and under max_size its ties.
  std::pair<size_t, size_t> best() const;
  std::pair<size_t, size_t> merit(const Naive::Members& members) const;
  uint64_t visits_near(size_t user) const;
  /// For each public venue that the members visit, the distance of the farthest of them, ascending.
  std::vector<double> farthest_from_venues(const Naive::Members& members) const;
  void expect_first_contact(const std::vector<std::string>& members,
                            const std::string& first) const;
  void expect_meeting_places(const std::vector<std::string>& members,
                             const std::vector<MeetingPlace>& places, size_t wanted) const;

  PlainNetwork network;
  Naive naive;
  Query query;

 private:
  PlainNetwork::Visit place_;
  /// By road and share of its length, whether their check-ins count or not.
  std::map<std::pair<size_t, double>, std::set<size_t>> visitors_;
};

/// Asks by every method, and holds the answers to the search over all subsets. Returns their size.
size_t expect_exact(const Database& database, const PlainNetwork& network,
                    const Question& question);

}  // namespace kith::testing
