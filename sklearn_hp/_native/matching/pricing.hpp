// Pricing: the search of the complete graph for pairs that the duals violate.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "../blossom/certificate.hpp"
#include "../search/best_lists.hpp"
#include "../search/pair_rules.hpp"

namespace hp {

// The map from real lengths to the solver's integer weights. The total length of some
// perfect matching becomes full_scale. A longer edge is not in the optimum, so weights
// are capped, and a far outlier costs no precision unless it has to be matched.
class WeightGrid {
 public:
  // Shorter totals count as 0, which keeps the unit a normal number.
  static constexpr double least_total = 0x1p-900;

  explicit WeightGrid(double known_total)
      : unit_(std::max(known_total, least_total) / full_scale),
        per_two_units_(0.5 / unit_) {}

  // The length that a weight of 1 stands for.
  double unit() const { return unit_; }

  // Weights are even, so that two growing duals meet at an integer time.
  Weight weight(double length) const {
    return 2 * static_cast<Weight>(std::min(length * per_two_units_, 1.0 * full_scale));
  }

  // A real number safely above the length that `weight` stands for. It exceeds it by
  // enough to absorb the rounding of a few sums of such numbers.
  double length_above(Weight weight) const {
    return unit_ * static_cast<double>(weight + 2 + (std::abs(weight) >> 48));
  }

 private:
  double unit_;
  double per_two_units_;
};

struct PricedEdge {
  WeightedEdge edge;
  Weight slack;

  Weight key() const { return slack; }
};

using PricedLists = BestLists<PricedEdge>;

// The bound of a list that also takes pairs which are not violated.
constexpr Weight any_slack = std::numeric_limits<Weight>::max();

inline void append(const PricedLists& lists, std::vector<PricedEdge>& edges) {
  for (std::size_t list = 0; list < lists.size(); ++list) {
    edges.insert(edges.end(), lists[list].begin(), lists[list].end());
  }
}

inline std::vector<PricedEdge> joined(
    const std::vector<std::vector<PricedEdge>>& parts) {
  std::vector<PricedEdge> edges;
  for (const auto& part : parts) edges.insert(edges.end(), part.begin(), part.end());
  return edges;
}

inline std::size_t count_violated(const std::vector<PricedEdge>& edges) {
  return std::count_if(edges.begin(), edges.end(),
                       [](auto& edge) { return edge.slack < 0; });
}

// Sorts the edges by their ends, and drops repeats. The host may round the two
// directions of a pair differently, so the slack decides which copy stays.
inline void keep_distinct(std::vector<PricedEdge>& edges) {
  for (PricedEdge& priced : edges) {
    if (priced.edge.u > priced.edge.v) std::swap(priced.edge.u, priced.edge.v);
  }
  const auto ends = [](const PricedEdge& e) { return std::pair(e.edge.u, e.edge.v); };
  const auto same_ends = [&](auto& a, auto& b) { return ends(a) == ends(b); };
  std::sort(edges.begin(), edges.end(), [&](auto& a, auto& b) {
    return same_ends(a, b) ? a.slack < b.slack : ends(a) < ends(b);
  });
  edges.erase(std::unique(edges.begin(), edges.end(), same_ends), edges.end());
}

// One round of pricing. Searches only filter, and `offer` decides on exact integers.
struct Pricing {
  const Duals& duals;
  const WeightGrid& grid;
  const Graph& graph;
  const PairRules& rules;
  std::size_t per_vertex;  // how many of its worst pairs a vertex should bring in

  // The duals that v shares with all its close neighbours, those whose edges weigh
  // under half its potential. In a far cluster these duals are most of the potential,
  // yet they violate no pair within the cluster. So vertices whose potential is high
  // without them are priced first.
  Weight of_cluster(Vertex v) const {
    Weight least = any_slack;
    for (Graph::Arc arc = graph.begin(v); arc != graph.end(v); ++arc) {
      if (2 * graph.weight(arc) >= duals.potential(v)) continue;
      least = std::min(least, duals.shared(v, graph.head(arc)));
    }
    return least == any_slack ? 0 : least;
  }

  // Whether a new pair, at least this long, could have a slack below `bound`.
  bool may_be_below(const MeasuredEdge& pair, Weight bound) const {
    const Weight weight = grid.weight(pair.length);
    return weight - duals.potential(pair.u) - duals.potential(pair.v) < bound &&
           pair.u != pair.v && duals.slack(pair.u, pair.v, weight) < bound &&
           !graph.has_edge(pair.u, pair.v);
  }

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

  // Pairs outside the graph, perhaps with repeats. A thorough search finds violated
  // ones if there are any; otherwise only the cheap places are looked at.
  virtual std::vector<PricedEdge> price(const Pricing& pricing, bool thorough) = 0;
};

}  // namespace hp
