// What an answer or a group tells beyond who its members are. Everything is indexed in the order of
// `members`.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "kith/answer.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/context/tie_graph.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// The budget for one community's details. A low max_steps asks for a quick search, and does not
/// lower this.
inline uint64_t steps_of_details(const Query& query) {
  return std::max(query.max_steps.value_or(0), Budget::kDefaultSteps);
}

/// The k-truss of the friendships among `members`.
TieGraph read_ties(Reader& reader, const Criteria& criteria, std::span<const UserId> members,
                   Budget& budget);

/// The position in `members` of the one whose least influence on another is highest, then of the
/// one with the most ties, then of the first.
size_t find_first_contact(const TieGraph& ties, std::span<const UserId> members, Budget& budget);

/// A community's ties, keywords and matrices, and its figures on `criteria.near`. What the budget
/// or Details::kMatrixLimit leaves no room for stays empty, and a warning says so.
Details describe(Reader& reader, const Criteria& criteria, const TieGraph& ties,
                 std::span<const UserId> members, Budget& budget,
                 std::vector<std::string>& warnings);

/// Gives the answer its first contact and its details, or a warning in their place.
void describe_answer(Reader& reader, const Criteria& criteria, std::span<const UserId> members,
                     Budget& budget, Answer& answer);

}  // namespace kith
