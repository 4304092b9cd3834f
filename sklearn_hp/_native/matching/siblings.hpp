// More varied edges for data with large sets of identical rows, or large tight groups.
#pragma once

#include <random>
#include <vector>

#include "../search/pair_search.hpp"

namespace hp {

// All the rows of such a set have the same few best partners, which can each be matched
// only once. Pricing alone would then need a round for every few rows of the set. Pairs
// drawn at random from the same two sets are nearly as good, and do not collide.
class Siblings {
 public:
  explicit Siblings(const PairSearch& search);

  // Violated pairs that resemble the violated ones among `edges`.
  std::vector<PricedEdge> vary(const std::vector<PricedEdge>& edges,
                               const Pricing& pricing);

 private:
  void collect(const Vertex* labels);
  Vertex any_sibling(Vertex v);

  const PairSearch& search_;
  std::vector<std::vector<Vertex>> sets_;
  std::vector<Vertex> set_of_;  // by vertex, or no_vertex; empty if there are no sets
  std::minstd_rand random_;
};

}  // namespace hp
