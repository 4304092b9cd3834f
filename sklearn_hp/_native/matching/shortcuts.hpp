// Two shortcuts in pricing. They only propose edges, and have no part in the proof.
#pragma once

#include <random>
#include <vector>

#include "../search/pair_search.hpp"
#include "pricing.hpp"

namespace hp {

// A cluster of odd size must send one edge far away, which raises the potential of all
// its vertices, so exact pricing has to search from each of them. Yet only a few pairs
// between two clusters matter. This finds those cheaply, and with luck leaves exact
// pricing nothing to do but confirm.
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
  // Entry [a][b], for b < a, is the weight between the first vertices of two islands.
  std::vector<std::vector<Weight>> weights_;
};

// All the rows of a large tie set, or of a large tight group, have the same few best
// partners, which can each be matched only once. Pricing alone would then need a round
// for every few rows of the set. Pairs drawn at random from the same two sets are
// nearly as good, and do not collide.
class Substitutes {
 public:
  explicit Substitutes(const PairSearch& search);

  // Violated pairs that resemble the violated ones among `edges`.
  std::vector<PricedEdge> vary(const std::vector<PricedEdge>& edges,
                               const Pricing& pricing);

 private:
  void collect(const Vertex* parts);
  Vertex any_substitute(Vertex v);

  const PairSearch& search_;
  std::vector<std::vector<Vertex>> sets_;
  std::vector<Vertex> set_of_;  // by vertex, or no_vertex; empty if there are no sets
  std::minstd_rand random_;     // the standard fixes its output, but no distribution's
};

}  // namespace hp
