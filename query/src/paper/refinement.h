// The refinement of the paper's Algorithm 3. It checks each user against the query's user only, so
// what it leaves holds every community, but two of its members may break a rule between them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kith/answer.h"
#include "query/src/context/query_context.h"
#include "query/src/context/tie_graph.h"

namespace kith {

/// Sets the reader up for Criteria::experiment, or refuses one that the query or the database
/// cannot serve.
void prepare_experiment(Reader& reader, const Criteria& criteria);

/// Breadth-first from the query's user through the candidates, who ascend, up to max_hops.
TieGraph search_from_user(QueryContext& context, std::span<const UserId> candidates);

/// Peels to the k-truss and drops those who conflict with the query's user, until nothing changes.
/// Returns those who are left, ascending, or nobody if they cannot hold a community.
std::vector<UserId> refine_as_the_paper(QueryContext& context, TieGraph graph);

/// Says in the answer that its members need not be a community.
void mark_as_papers_set(Answer& answer);
/// Returns nothing unless the details have their matrices.
std::optional<Violations> find_violations(const Details& details, const Criteria& criteria);

}  // namespace kith
