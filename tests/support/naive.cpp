#include "tests/support/naive.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

namespace kith::testing {
namespace {

constexpr double kFar = std::numeric_limits<double>::infinity();
constexpr double kAllowance = 1e-6;

/// Floyd and Warshall's closure.
template <class Join, class Better>
void close_paths(Naive::Matrix& matrix, Join join, Better better) {
  for (size_t via = 0; via < matrix.size(); ++via) {
    for (std::vector<double>& row : matrix) {
      for (size_t to = 0; to < row.size(); ++to) {
        const double path = join(row[via], matrix[via][to]);
        if (better(path, row[to])) row[to] = path;
      }
    }
  }
}

void peel_naively(std::vector<std::vector<bool>>& ties, int k) {
  for (bool changed = true; std::exchange(changed, false);) {
    for (size_t a = 0; a < ties.size(); ++a) {
      for (size_t b = 0; b < a; ++b) {
        if (!ties[a][b]) continue;
        int triangles = 0;
        for (size_t c = 0; c < ties.size(); ++c) triangles += ties[a][c] && ties[b][c] ? 1 : 0;
        if (triangles >= k - 2) continue;
        ties[a][b] = ties[b][a] = false;
        changed = true;
      }
    }
  }
}

bool lists(const std::vector<std::string>& ids, size_t user) {
  return std::ranges::count(ids, PlainNetwork::id(user)) > 0;
}

}  // namespace

Naive::Naive(PlainNetwork network)
    : network_(std::move(network)),
      between_nodes_(network_.nodes.size(), std::vector(network_.nodes.size(), kFar)) {
  for (size_t node = 0; node < between_nodes_.size(); ++node) between_nodes_[node][node] = 0;
  for (const auto& [a, b, length] : network_.roads) {
    between_nodes_[a][b] = between_nodes_[b][a] = std::min(length, between_nodes_[a][b]);
  }
  close_paths(between_nodes_, std::plus(), std::less());
}

double Naive::route(const PlainNetwork::Visit& from, const PlainNetwork::Visit& to) const {
  const auto exits = [&](const PlainNetwork::Visit& visit) {
    const auto& [a, b, length] = network_.roads[visit.road];
    return std::array{std::pair(a, visit.along * length), std::pair(b, (1 - visit.along) * length)};
  };
  double best = kFar;
  if (from.road == to.road) best = std::abs(from.along - to.along) * network_.roads[to.road].length;
  for (const auto& [start, out] : exits(from)) {
    for (const auto& [end, in] : exits(to))
      best = std::min(best, out + between_nodes_[start][end] + in);
  }
  return best;
}

double Naive::distance(size_t user, const PlainNetwork::Visit& to) const {
  double sum = 0;
  double count = 0;
  for (const PlainNetwork::Visit& visit : network_.users[user].visits) {
    sum += visit.count * route(visit, to);
    count += visit.count;
  }
  return count == 0 ? kFar : sum / count;
}

double Naive::distance(size_t u, size_t v) const {
  double sum = 0;
  double count = 0;
  for (const PlainNetwork::Visit& visit : network_.users[v].visits) {
    sum += visit.count * distance(u, visit);
    count += visit.count;
  }
  return count == 0 ? kFar : sum / count;
}

double Naive::arc_influence(const Query& query, size_t from, size_t to) const {
  const auto arc = network_.arcs.find({from, to});
  if (arc == network_.arcs.end()) return 0;
  const std::vector<std::string>& topics = query.topics.empty() ? network_.topics : query.topics;
  double sum = 0;
  for (size_t i = 0; i < topics.size(); ++i) {
    const auto column = std::ranges::find(network_.topics, topics[i]) - network_.topics.begin();
    const double weight = query.topic_weights.empty() ? 1 / static_cast<double>(topics.size())
                                                      : query.topic_weights[i];
    sum += weight * arc->second[static_cast<size_t>(column)];
  }
  return std::min(1.0, sum);
}

Naive::Paths Naive::paths(const Query& query, const Members& members) const {
  const size_t size = members.size();
  Paths paths{std::vector(size, std::vector(size, false)), Matrix(size, std::vector(size, kFar)),
              Matrix(size, std::vector(size, 0.0))};
  for (size_t a = 0; a < size; ++a) {
    for (size_t b = 0; b < size; ++b) {
      if (network_.arcs.contains({members[a], members[b]}))
        paths.ties[a][b] = paths.ties[b][a] = true;
    }
  }
  peel_naively(paths.ties, query.k);
  for (size_t a = 0; a < size; ++a) {
    paths.hops[a][a] = 0;
    paths.influence[a][a] = 1;
    for (size_t b = 0; b < size; ++b) {
      if (!paths.ties[a][b]) continue;
      paths.hops[a][b] = 1;
      paths.influence[a][b] = arc_influence(query, members[a], members[b]);
    }
  }
  close_paths(paths.hops, std::plus(), std::less());
  close_paths(paths.influence, std::multiplies(), std::greater());
  return paths;
}

bool Naive::qualifies(const Query& query, size_t user) const {
  const auto has = [&](const std::string& word) {
    return network_.users[user].keywords.contains(word);
  };
  return !lists(query.without, user) &&
         (query.keywords.empty() || std::ranges::any_of(query.keywords, has));
}

bool Naive::is_community(const Query& query, const Members& members) const {
  const std::set<size_t> distinct(members.begin(), members.end());
  const auto is_member = [&](const std::string& id) {
    return distinct.contains(PlainNetwork::index(id));
  };
  if (members.size() < 2 || distinct.size() < members.size() || !is_member(query.user) ||
      !std::ranges::all_of(query.with, is_member) ||
      !std::ranges::all_of(members, [&](size_t user) { return qualifies(query, user); })) {
    return false;
  }
  const auto is_covered = [&](const std::string& word) {
    return std::ranges::any_of(
        members, [&](size_t user) { return network_.users[user].keywords.contains(word); });
  };
  if (members.size() > query.max_size.value_or(SIZE_MAX) ||
      !std::ranges::all_of(query.cover, is_covered)) {
    return false;
  }
  const Paths found = paths(query, members);
  for (size_t a = 0; a < members.size(); ++a) {
    for (size_t b = 0; b < members.size(); ++b) {
      if (found.hops[a][b] > query.max_hops.value_or(std::numeric_limits<int>::max()) ||
          found.influence[a][b] <
              query.min_influence - std::min(kAllowance, query.min_influence * 1e-4) ||
          (query.max_distance && a < b &&
           distance(members[a], members[b]) > *query.max_distance * (1 + kAllowance))) {
        return false;
      }
    }
  }
  return true;
}

Naive::Members Naive::indices(const std::vector<std::string>& ids) {
  Members members(ids.size());
  std::ranges::transform(ids, members.begin(), PlainNetwork::index);
  return members;
}

bool Naive::is_community(const Query& query, const std::vector<std::string>& ids) const {
  return is_community(query, indices(ids));
}

void Naive::for_each_community(const Query& query,
                               const std::function<void(const Members&)>& visit) const {
  const size_t asker = PlainNetwork::index(query.user);
  Members others;
  for (size_t user = 0; user < network_.users.size(); ++user) {
    if (user != asker && qualifies(query, user)) others.push_back(user);
  }
  for (uint64_t subset = 1; subset >> others.size() == 0; ++subset) {
    Members members{asker};
    for (size_t i = 0; i < others.size(); ++i) {
      if ((subset >> i & 1) != 0) members.push_back(others[i]);
    }
    if (is_community(query, members)) visit(members);
  }
}

size_t Naive::largest(const Query& query) const {
  size_t most = 0;
  for_each_community(query, [&](const Members& members) { most = std::max(most, members.size()); });
  return most;
}

}  // namespace kith::testing
