// The methods that a sweep compares, by their names.
#include <algorithm>
#include <cctype>
#include <iterator>
#include <utility>

#include "engine/src/database/database_state.h"
#include "engine/src/laboratory/sweep_parts.h"
#include "kith/messages.h"
#include "query/src/context/invalid.h"
#include "query/src/filter/filters.h"
#include "storage/src/layout/changes/overlay.h"

namespace kith::experimental {
namespace {

/// The index's candidates, less those whose true distance or hops from the user are too great. No
/// bound on that one rule can leave fewer.
class ExactRule : public Filter {
 public:
  ExactRule(Database database, Rule rule, QueryOptions options)
      : database_(std::move(database)), rule_(rule), options_(std::move(options)) {}

  std::string name() const override {
    return rule_ == Rule::UserHops ? "exact-hops" : "exact-roads";
  }

  std::vector<uint32_t> candidates(const Query& query, uint32_t /*user*/,
                                   storage::PageCounts& counts) const override {
    return DatabaseAccess::state(database_).read([&](Reader& reader) {
      const UserPositions known(reader);
      std::vector<uint32_t> positions;
      for (const UserId user : filter(reader, query)) {
        if (!known.is_removed(user)) positions.push_back(known.position_of(user));
      }
      counts = reader.pages.counts();
      return positions;
    });
  }

 private:
  std::vector<UserId> filter(Reader& reader, const Query& query) const {
    std::vector<std::string> warnings;
    const Criteria criteria = resolve(reader, query, warnings, options_.experiment);
    Budget budget(UINT64_MAX, std::nullopt, options_.stop);
    Distances distances(reader, budget, criteria.counted);
    Pruning every_rule(options_.experiment);
    std::vector<UserId> users = filter_by_index(reader, criteria, every_rule, budget);
    if (rule_ == Rule::UserDistance) {
      std::erase(users, criteria.user);
      if (criteria.max_distance.is_set())
        drop_distant_users(users, criteria, every_rule, distances);
      return users;
    }
    Pruning hops_alone(Experiment::without(Rule::UserKeyword, Rule::UserDistance));
    std::vector<UserId> near;
    std::ranges::set_intersection(users,
                                  filter_greedily(reader, criteria, hops_alone, budget, distances),
                                  std::back_inserter(near));
    return near;
  }

  Database database_;
  Rule rule_;
  QueryOptions options_;
};

/// Such a name needs no quoting in CSV, and no spreadsheet takes it for a formula.
std::string plain_name_of(const Filter& filter) {
  std::string name = filter.name();
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_';
  };
  if (name.empty() || name[0] == '-' || !std::ranges::all_of(name, is_plain)) {
    throw_invalid("name the filter {} with letters, digits, '-' and '_'", quote(name));
  }
  return name;
}

std::vector<std::string> supported_methods(const Database& database) {
  std::vector<std::string> names{"index", "published"};
  if (DatabaseAccess::state(database).manifest.road_graph) names.emplace_back("paper");
  names.emplace_back("greedy");
  for (const Info::Tree& tree : database.info().trees) {
    if (tree.name != "index") names.push_back(tree.name);
  }
  names.emplace_back("walk");
  return names;
}

/// `options` are those that all methods of the sweep share.
SweptMethod method_named(const std::string& name, const Database& database,
                         const QueryOptions& options) {
  constexpr std::string_view kWithout = "-no-";
  SweptMethod method{name, options};
  Experiment& experiment = method.options.experiment;
  std::string_view base = name;
  for (size_t at = 0; (at = base.rfind(kWithout)) != std::string_view::npos;
       base = base.substr(0, at)) {
    const std::string_view part = base.substr(at + kWithout.size());
    part == "search" ? experiment.use_paper_refinement() : experiment.disable(part);
  }
  if (base == "exact-roads" || base == "exact-hops") {
    const Rule rule = base == "exact-hops" ? Rule::UserHops : Rule::UserDistance;
    method.oracle = std::make_shared<ExactRule>(database, rule, options);
    method.options.filter = method.oracle.get();
  } else if (base == "published" || base == "paper") {
    method.options.method = Method::Index;
    experiment.as_published();
  } else {
    method.options.method = parse_method(base);
  }
  if (base == "paper") {
    experiment.use_paper_refinement();
    experiment.disable(Technique::Hierarchy);
  }
  return method;
}

}  // namespace

std::vector<SweptMethod> swept_methods(const Database& database, const SweepOptions& sweep) {
  QueryOptions measured{.explain = true, .cold = true, .stop = sweep.workload.stop};
  if (sweep.as_published) measured.experiment.as_published();
  std::vector<SweptMethod> methods;
  for (const std::string& name : sweep.methods.value_or(supported_methods(database))) {
    methods.push_back(method_named(name, database, measured));
  }
  for (const Filter* filter : sweep.filters) {
    methods.push_back({plain_name_of(*filter), measured});
    methods.back().options.filter = filter;
  }
  return methods;
}

}  // namespace kith::experimental
