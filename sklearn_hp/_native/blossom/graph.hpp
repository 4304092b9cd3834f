// The sparse graph of candidate edges on which the blossom solver works.
#pragma once

#include <vector>

#include "../large_pages.hpp"
#include "../runner.hpp"

namespace hp {

// Some perfect matching of the graph must weigh no more than about this, and no edge
// more than twice as much. The bits above are headroom for the duals.
constexpr Weight full_scale = Weight{1} << 56;

class Graph {
 public:
  // One direction of an edge: an index into the adjacency arrays.
  using Arc = std::size_t;

  explicit Graph(Vertex n_vertices) : first_(n_vertices + 1, 0) {}

  // The edges must be new and distinct. Adding them renumbers the arcs.
  void add(const std::vector<WeightedEdge>& edges, Runner& runner);

  Vertex size() const { return static_cast<Vertex>(first_.size() - 1); }
  std::size_t n_edges() const { return heads_.size() / 2; }

  Arc begin(Vertex v) const { return first_[v]; }
  Arc end(Vertex v) const { return first_[v + 1]; }
  Vertex head(Arc arc) const { return heads_[arc]; }
  Weight weight(Arc arc) const { return weights_[arc]; }

  // The arc from u to v, or end(u).
  Arc find(Vertex u, Vertex v) const {
    Arc arc = begin(u);
    while (arc != end(u) && head(arc) != v) ++arc;
    return arc;
  }

  bool has_edge(Vertex u, Vertex v) const { return find(u, v) != end(u); }

 private:
  LargeVector<Arc> first_;  // v's arcs are [first_[v], first_[v + 1])
  LargeVector<Vertex> heads_;
  LargeVector<Weight> weights_;
};

}  // namespace hp
