// Pricing: the search of the complete graph for pairs that the duals violate.
#pragma once

#include <vector>

#include "../search/best_lists.hpp"
#include "../search/pair_rules.hpp"
#include "certificate.hpp"
#include "weight_grid.hpp"

namespace hp {

struct PricedEdge {
  WeightedEdge edge;
  Weight slack;

  Weight key() const { return slack; }
};

using PricedLists = BestLists<PricedEdge>;

// One round of pricing. Searches may filter as they like; this has the last word.
struct Pricing {
  const Duals& duals;
  const WeightGrid& grid;
  const Graph& graph;
  const PairRules& rules;
  std::size_t per_vertex;  // how many of its worst pairs a vertex should bring in

  // Offers a pair of known length to one list, unless it is forbidden or in the graph.
  void offer(const MeasuredEdge& pair, PricedLists& lists, std::size_t list) const {
    const Weight weight = grid.weight(pair.length);
    const Weight unshared = weight - duals.potential(pair.u) - duals.potential(pair.v);
    if (unshared >= lists.bound(list) || !rules.allowed(pair.u, pair.v)) return;
    const Weight slack = duals.slack(pair.u, pair.v, weight);
    if (slack >= lists.bound(list) || graph.has_edge(pair.u, pair.v)) return;
    lists.offer(list, {{pair.u, pair.v, weight}, slack});
  }
};

class Pricer {
 public:
  virtual ~Pricer() = default;

  // Distinct allowed pairs that are likely to hold most of the optimum. Called once.
  virtual std::vector<MeasuredEdge> candidates() = 0;

  // Pairs to add to the graph, perhaps with repeats. If any allowed pair outside the
  // graph has negative slack, so has one of these.
  virtual std::vector<PricedEdge> price(const Pricing& pricing) = 0;
};

}  // namespace hp
