#include "query/src/refine/subproblem.h"

#include <utility>

namespace kith {
namespace {

TieGraph strong_part(const TieGraph& graph, double min_influence) {
  TieGraph strong{.users = graph.users};
  strong.arcs.starts.reserve(graph.size() + 1);
  if (min_influence > 0) strong.arcs.items.reserve(graph.arcs.items.size());
  for (Vertex from = 0; from < graph.size(); ++from) {
    for (const Arc& arc : graph.arcs[from]) {
      if (min_influence > 0 && arc.influence >= min_influence) strong.arcs.items.push_back(arc);
    }
    strong.arcs.close_list();
  }
  return strong;
}

}  // namespace

Subproblem::Subproblem(TieGraph strong)
    : graph_(std::make_shared<const TieGraph>(std::move(strong))),
      words_(bits::words_for(size())),
      bits_((2 + 2 * size()) * words_) {
  for (Vertex vertex = 0; vertex < size(); ++vertex) bits::add(alive(), vertex);
}

Subproblem::Subproblem(const TieGraph& graph, double min_influence)
    : Subproblem(strong_part(graph, min_influence)) {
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
      const bits::Word word = from[i] & alive()[i];
      bits::for_each(size_t{1}, &word, [&](uint32_t bit) { bits::add(to, renamed[64 * i + bit]); });
    }
  };
  Subproblem compact(graph_->among(kept));
  compact.checked = checked;
  translate(forced(), compact.forced());
  for (Vertex vertex = 0; vertex < kept.size(); ++vertex) {
    translate(ties(kept[vertex]), compact.ties(vertex));
    translate(conflicts(kept[vertex]), compact.conflicts(vertex));
  }
  return compact;
}

}  // namespace kith
