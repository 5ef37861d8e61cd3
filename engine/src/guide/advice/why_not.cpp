#include <algorithm>
#include <utility>

#include "engine/src/guide/advice/advice.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

void name_broken_rules(const guide::Prober& prober, const Query& query, const Answer& answer,
                       Absence& absence) {
  try {
    prober.inspect(query, [&](Reader& reader, const Criteria& criteria, Budget& budget) {
      const UserId user = require_user(reader.catalog, absence.user);
      if (criteria.bars(user)) absence.barriers.push_back({.rule = "without"});
      for (Absence::Conflict& barrier : guide::find_barriers(reader, criteria, budget, user)) {
        absence.barriers.push_back(std::move(barrier));
      }
      if (!absence.barriers.empty() || answer.members.empty()) return;
      std::vector<UserId> members;
      for (const std::string& id : answer.members) {
        members.push_back(require_user(reader.catalog, id));
      }
      absence.conflicts = guide::find_conflicts(reader, criteria, budget, user, std::move(members));
    });
  } catch (const Stopped&) {
    return;  // The verdict does not depend on the figures.
  }
}

}  // namespace

Absence why_not(const Database& database, const Query& asked, const Answer& answer,
                std::string_view user, const QueryOptions& options) {
  Query query = database.in_own_units(asked);
  query.k = answer.k.value_or(query.k);
  guide::Prober prober(database, query, options);
  Absence absence{.user = std::string(trim(user)), .verdict = "member"};
  if (std::ranges::find(answer.members, absence.user) != answer.members.end()) return absence;
  name_broken_rules(prober, query, answer, absence);

  Query holding = query;
  holding.with.push_back(absence.user);
  const bool barred = std::erase_if(holding.without, [&](const std::string& id) {
                        return trim(id) == absence.user;
                      }) > 0;
  guide::Probe probe = prober.probe(holding, 2);
  const bool excluded = probe.finding == guide::Finding::No || !absence.barriers.empty();
  absence.verdict = excluded ? "excluded" : "undecided";
  if (probe.finding != guide::Finding::Yes) {
    absence.changes = guide::find_changes(prober, holding, false);
    if (barred && !absence.changes.single.empty()) {
      absence.changes = {.combined = absence.changes.single.front()};
      absence.changes.combined->parameter.clear();
    }
  } else if (barred) {
    absence.changes.single.push_back({prober.complete(std::move(probe.trial)), "without", true});
  } else {
    absence.verdict = "elsewhere";
    absence.holding = prober.complete(std::move(probe.trial));
  }
  return absence;
}

}  // namespace kith
