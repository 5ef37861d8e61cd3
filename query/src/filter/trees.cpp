// The filters that descend a tree: index, sindex and rindex. They differ in how the tree was built
// and in the bounds that it holds. A query alone is a batch of one.
#include <algorithm>
#include <deque>
#include <iterator>
#include <tuple>
#include <utility>

#include "query/src/context/invalid.h"
#include "query/src/filter/filters.h"
#include "query/src/filter/rules.h"

namespace kith {
namespace {

const TreeLayout& require_tree(const Reader& reader, Method method) {
  storage::PageKind kind = page_kind::kIndex;
  if (method == Method::SIndex) kind = page_kind::kSIndex;
  if (method == Method::RIndex) kind = page_kind::kRIndex;
  if (const TreeLayout* tree = reader.manifest.index.find(kind)) return *tree;
  throw_invalid(
      "this database has no tree for the method {}: load it again with "
      "`baselines`, or choose another method",
      page_kind::name(kind));
}

/// Best-first search by the lower bound on distance. A node is read once for all of its queries.
class TreeDescent {
 public:
  TreeDescent(Reader& reader, const TreeLayout& tree, std::span<BatchedQuery> queries,
              Budget& budget)
      : tree_(tree), nodes_(reader, tree), queries_(queries), budget_(budget) {
    Pending root{.node = nodes_.root()};
    for (uint32_t query = 0; query < queries.size(); ++query) {
      budget_.watch(kWorkPerQuery);
      BatchedQuery& batched = queries[query];
      batched.candidates = {batched.criteria.user};
      rules_.emplace_back(reader, tree, nodes_, batched.criteria, batched.pruning);
      if (!rules_.back().drop_query_user()) root.queries.push_back(query);
    }
    push(std::move(root));
  }

  void run() {
    for (uint32_t visited = 0; !heap_.empty(); ++visited) {
      if (visited == tree_.nodes) storage::throw_malformed("a tree's node has two parents");
      std::ranges::pop_heap(heap_, is_later);
      const Pending next = std::move(heap_.back());
      heap_.pop_back();
      if (nodes_.is_leaf(next.node)) {
        visit_leaf(next);
      } else {
        visit_inner(next);
      }
    }
    for (BatchedQuery& query : queries_) {
      std::ranges::sort(query.candidates);
      if (std::ranges::adjacent_find(query.candidates) != query.candidates.end()) {
        storage::throw_malformed("a user is in a tree twice");
      }
    }
  }

 private:
  static constexpr uint64_t kWorkPerQuery = 5000;
  static constexpr uint64_t kWorkPerEntry = 40;

  struct Pending {
    double least_distance = kInfinity;
    uint32_t node = 0;
    std::vector<uint32_t> queries;
  };

  static bool is_later(const Pending& a, const Pending& b) {
    return std::tie(a.least_distance, a.node) > std::tie(b.least_distance, b.node);
  }

  void push(Pending pending) {
    if (pending.queries.empty()) return;
    nodes_.expect(pending.node);
    heap_.push_back(std::move(pending));
    std::ranges::push_heap(heap_, is_later);
  }

  void visit_inner(const Pending& parent) {
    for (const ChildEntry& entry : nodes_.children(parent.node)) {
      budget_.watch(kWorkPerEntry * parent.queries.size());
      Pending child{.node = entry.node};
      for (const uint32_t query : parent.queries) {
        if (rules_[query].drop(entry)) continue;
        child.queries.push_back(query);
        if (child.least_distance > 0) {
          child.least_distance =
              std::min(child.least_distance, rules_[query].least_distance(entry.bounds));
        }
      }
      push(std::move(child));
    }
  }

  void visit_leaf(const Pending& leaf) {
    const auto entries = nodes_.users(leaf.node);
    for (const uint32_t query : leaf.queries) {
      budget_.watch(kWorkPerEntry * entries.size());
      BatchedQuery& batched = queries_[query];
      PruningRules& rules = rules_[query];
      for (const UserEntry& entry : entries) {
        if (entry.user != batched.criteria.user && !rules.drop(entry)) {
          batched.candidates.push_back(entry.user);
        }
      }
    }
  }

  const TreeLayout& tree_;
  TreeReader nodes_;
  std::span<BatchedQuery> queries_;
  Budget& budget_;
  std::deque<PruningRules> rules_;
  std::vector<Pending> heap_;
};

}  // namespace

// A tree's bounds hold only for users who have not changed since it was built, so every changed
// user is a candidate.
void filter_batch_by_index(Reader& reader, std::span<BatchedQuery> queries, Budget& budget,
                           Method tree) {
  const bool began_empty = reader.overlay != nullptr && reader.manifest.social.heads.records == 0;
  if (!began_empty) TreeDescent(reader, require_tree(reader, tree), queries, budget).run();
  if (reader.overlay == nullptr) return;
  const std::vector<UserId> changed = reader.overlay->changed_users();
  for (BatchedQuery& query : queries) {
    budget.watch(5 * changed.size());
    const std::vector<UserId> found = std::exchange(query.candidates, {});
    std::ranges::set_union(found, changed, std::back_inserter(query.candidates));
  }
}

std::vector<UserId> filter_by_index(Reader& reader, const Criteria& criteria, Pruning& pruning,
                                    Budget& budget, Method tree) {
  BatchedQuery query{criteria, pruning, {}};
  filter_batch_by_index(reader, {&query, 1}, budget, tree);
  return std::move(query.candidates);
}

}  // namespace kith
