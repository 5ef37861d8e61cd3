#include "query/src/refine/subproblem.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kith {

Subproblem::People Subproblem::people_of(const TieGraph& graph, double min_influence) {
  People people{.users = graph.users};
  people.arcs.starts.reserve(graph.size() + 1);
  if (min_influence > 0) people.arcs.items.reserve(graph.arcs.items.size());
  const double cost_per_log = CostArc::kCostLimit / std::log(min_influence);
  for (Vertex from = 0; from < graph.size(); ++from) {
    for (const auto& [to, influence] : graph.arcs[from]) {
      if (min_influence == 0 || influence < min_influence) continue;
      // Half a unit less keeps it a lower bound, however the logarithm was rounded.
      const double cost = std::max(0.0, std::log(influence) * cost_per_log - 0.5);
      people.arcs.items.push_back(
          {{static_cast<uint16_t>(to), static_cast<uint16_t>(cost)}, influence});
    }
    people.arcs.close_list();
  }
  return people;
}

Subproblem::Subproblem(People people)
    : people_(std::make_shared<const People>(std::move(people))),
      words_(bits::words_for(size())),
      bits_((2 + 2 * size()) * words_) {
  for (Vertex vertex = 0; vertex < size(); ++vertex) bits::add(alive(), vertex);
}

Subproblem::Subproblem(const TieGraph& graph, double min_influence)
    : Subproblem(people_of(graph, min_influence)) {
  for (Vertex from = 0; from < size(); ++from) {
    for (const Arc& arc : graph.arcs[from]) {
      bits::add(ties(from), arc.to);
      bits::add(ties(arc.to), from);
    }
  }
}

std::vector<Vertex> Subproblem::living() const {
  std::vector<Vertex> vertices;
  vertices.reserve(bits::count(words_, alive()));
  bits::for_each(words_, alive(), [&](Vertex vertex) { vertices.push_back(vertex); });
  return vertices;
}

Subproblem Subproblem::compacted() const {
  const std::vector<Vertex> kept = living();
  std::vector<Vertex> renamed(size());
  for (Vertex vertex = 0; vertex < kept.size(); ++vertex) renamed[kept[vertex]] = vertex;
  const auto translate = [&](const bits::Word* from, bits::Word* to) {
    for (size_t i = 0; i < words_; ++i) {
      bits::for_each_in_word(from[i] & alive()[i], i,
                             [&](Vertex old) { bits::add(to, renamed[old]); });
    }
  };
  People people;
  people.arcs.items.reserve(people_->arcs.items.size());
  for (const Vertex vertex : kept) {
    people.users.push_back(user(vertex));
    for (StrongArc arc : strong_arcs(vertex)) {
      if (!bits::has(alive(), arc.to) || !bits::has(ties(vertex), arc.to)) continue;
      arc.to = static_cast<uint16_t>(renamed[arc.to]);
      people.arcs.items.push_back(arc);
    }
    people.arcs.close_list();
  }
  Subproblem compact(std::move(people));
  compact.checked = checked;
  translate(forced(), compact.forced());
  for (Vertex vertex = 0; vertex < kept.size(); ++vertex) {
    translate(ties(kept[vertex]), compact.ties(vertex));
    translate(conflicts(kept[vertex]), compact.conflicts(vertex));
  }
  for (size_t keyword = 0; keyword < keywords_; ++keyword) {
    translate(holders(keyword), compact.add_keyword());
  }
  return compact;
}

}  // namespace kith
