// A matching together with the dual solution that proves it optimal (Edmonds, 1965).
#pragma once

#include <algorithm>
#include <vector>

#include "graph.hpp"

namespace hp {

// The vertices at positions [begin, end) of Certificate::order, and their dual.
struct OddSet {
  Vertex begin;
  Vertex end;
  Weight dual;
};

// An edge's slack is its weight minus the duals of its ends and of the odd sets that
// hold exactly one of them. If no slack is negative, no perfect matching weighs less
// than the sum of all duals.
struct Certificate {
  std::vector<Vertex> mate;
  std::vector<Weight> vertex_dual;
  std::vector<Vertex> order;
  std::vector<OddSet> odd_sets;  // sorted by begin, each before the sets inside it
};

// Answers slack queries about any pair of vertices in constant time.
//
// A set of over half the vertices is replaced by its complement, which the same edges
// leave. Slacks stay the same, but most potentials get smaller, and pricing is quick
// for vertices of small potential.
class Duals {
 public:
  explicit Duals(const Certificate& certificate);

  // The vertex's dual plus those of all odd sets around it.
  Weight potential(Vertex v) const { return potential_[v]; }

  Vertex position(Vertex v) const { return position_[v]; }

  // The duals of the odd sets that hold every position in [first, last], first < last.
  Weight shared_by_positions(Vertex first, Vertex last) const;

  // The duals of the odd sets that hold both of two different vertices.
  Weight shared(Vertex u, Vertex v) const {
    return shared_by_positions(std::min(position_[u], position_[v]),
                               std::max(position_[u], position_[v]));
  }

  Weight slack(Vertex u, Vertex v, Weight weight) const {
    return weight - potential_[u] - potential_[v] + 2 * shared(u, v);
  }

 private:
  static constexpr Vertex block_size = 16;

  void index_minima();

  std::vector<Weight> potential_;
  std::vector<Vertex> position_;
  // Entry k sums the duals that positions k and k + 1 share. The sets are nested, so
  // what a longer run shares is a range minimum, found from the minima of the blocks
  // that it spans.
  LargeVector<Weight> shared_with_next_;
  LargeVector<Weight> from_block_start_;
  LargeVector<Weight> to_block_end_;
  std::vector<std::vector<Weight>> over_blocks_;  // [level][b]: 2^level blocks from b
};

// Throws std::logic_error unless the certificate proves its matching to be a perfect
// matching of least weight in `graph`. It trusts nothing that the solver did.
void verify(const Certificate& certificate, const Graph& graph, Runner& runner);

}  // namespace hp
