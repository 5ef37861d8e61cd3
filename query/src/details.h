#pragma once

#include <span>

#include "kith/answer.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/context/tie_graph.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// The k-truss of the friendships among `members`.
TieGraph read_ties(Reader& reader, const Criteria& criteria, std::span<const UserId> members);

/// The position in `members` of the one whose least influence on another is highest, then of the
/// one with the most ties, then of the first.
size_t find_first_contact(const TieGraph& ties, std::span<const UserId> members);

/// Works out a community's ties, keywords and matrices, indexed in the order of `members`. If the
/// budget runs out, the matrices and the figures on `near` are left empty.
Details describe(Reader& reader, const Criteria& criteria, const TieGraph& ties,
                 std::span<const UserId> members, Budget& budget);

}  // namespace kith
