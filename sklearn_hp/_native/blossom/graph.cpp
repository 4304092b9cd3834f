#include "graph.hpp"

#include <algorithm>

namespace hp {

void Graph::add(const std::vector<WeightedEdge>& edges, Runner& runner) {
  std::vector<Vertex> n_new(size(), 0);
  for (const WeightedEdge& edge : edges) {
    ++n_new[edge.u];
    ++n_new[edge.v];
  }

  // Spare room lets the small additions of later rounds happen in place.
  const std::size_t n_arcs = heads_.size() + 2 * edges.size();
  if (n_arcs > heads_.capacity()) {
    heads_.reserve(n_arcs + n_arcs / 4);
    weights_.reserve(n_arcs + n_arcs / 4);
  }
  heads_.resize(n_arcs);
  runner.poll();
  weights_.resize(n_arcs);

  // Slide each vertex's arcs up, last vertex first, to open a gap in front of them.
  std::size_t shift = 2 * edges.size();
  for (Vertex v = size() - 1; shift > 0; --v) {
    runner.poll(v);
    for (Arc arc = end(v); arc-- > begin(v);) {
      heads_[arc + shift] = heads_[arc];
      weights_[arc + shift] = weights_[arc];
    }
    first_[v + 1] += shift;
    shift -= n_new[v];
  }

  std::size_t step = 0;
  for (const WeightedEdge& edge : edges) {
    runner.poll(step++);
    for (const Edge ends : {Edge{edge.u, edge.v}, Edge{edge.v, edge.u}}) {
      const Arc arc = begin(ends.u) + --n_new[ends.u];
      heads_[arc] = ends.v;
      weights_[arc] = edge.weight;
    }
  }
}

}  // namespace hp
