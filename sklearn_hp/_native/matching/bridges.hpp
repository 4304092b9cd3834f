// A shortcut in pricing, for data that falls into far clusters.
#pragma once

#include <vector>

#include "../search/pair_search.hpp"

namespace hp {

// A cluster of odd size must send one edge far away, which raises the potential of all
// its vertices, so exact pricing has to search from each of them. Yet only a few pairs
// between two clusters matter. This finds those cheaply, and with luck leaves exact
// pricing nothing to do but confirm. It has no part in the proof.
class Bridges {
 public:
  // The islands are the connected components of `candidates`.
  Bridges(const PairSearch& search, const Graph& candidates, const WeightGrid& grid);

  // The pairs of least slack between islands that are near, violated or not.
  std::vector<PricedEdge> price(const Pricing& pricing) const;

 private:
  using Island = std::vector<Vertex>;

  std::vector<PricedEdge> tightest_island_pairs(const Duals& duals) const;
  Vertex best_partner(Vertex v, const Island& island, const Pricing& pricing,
                      std::vector<PricedEdge>& found) const;

  const PairSearch& search_;
  std::vector<Island> islands_;
  std::vector<std::vector<Weight>>
      gaps_;  // [a][b], b < a: between their first vertices
};

}  // namespace hp
