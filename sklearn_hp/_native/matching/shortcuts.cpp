#include "shortcuts.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hp {
namespace {

constexpr std::size_t max_islands = 2048;
constexpr std::size_t partners_per_island = 6;
constexpr std::size_t edges_per_sweep = 2;
constexpr int max_sweeps = 4;

// The islands that one round visits hold at most this many times the number of
// vertices, which keeps the shortcut cheaper than exact pricing.
constexpr std::size_t work_per_vertex = 16;

// The connected components, largest first.
std::vector<std::vector<Vertex>> components(const Graph& graph, Vertex n_vertices,
                                            Runner& runner) {
  std::vector<std::vector<Vertex>> found;
  std::vector<bool> seen(n_vertices, false);
  for (Vertex first = 0; first < n_vertices; ++first) {
    if (seen[first]) continue;
    seen[first] = true;
    std::vector<Vertex>& members = found.emplace_back(1, first);
    for (std::size_t k = 0; k < members.size(); ++k) {
      runner.poll(k);
      for (Graph::Arc arc = graph.begin(members[k]); arc != graph.end(members[k]);
           ++arc) {
        if (seen[graph.head(arc)]) continue;
        seen[graph.head(arc)] = true;
        members.push_back(graph.head(arc));
      }
    }
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const auto& a, const auto& b) { return a.size() > b.size(); });
  return found;
}

// A smaller set needs no substitutes, since all of it fits into one list of partners.
constexpr Vertex min_set_size = 8;

}  // namespace

Bridges::Bridges(const PairSearch& search, const Graph& candidates,
                 const WeightGrid& grid)
    : search_(search) {
  if (!search.single_pairs_are_cheap()) return;
  islands_ = components(candidates, search.size(), search.runner());
  // If one island holds nearly all vertices, exact pricing has few vertices to search
  // from anyway.
  const bool has_mainland = islands_[0].size() > 0.9 * search.size();
  const auto affordable = static_cast<std::size_t>(12 * std::sqrt(search.size()));
  islands_.resize(has_mainland ? 0
                               : std::min({islands_.size(), affordable, max_islands}));

  weights_.resize(islands_.size());
  search.runner().run(islands_.size(), [&](std::size_t a) {
    std::vector<MeasuredEdge> pairs;
    for (std::size_t b = 0; b < a; ++b) {
      pairs.push_back({islands_[a][0], islands_[b][0], 0});
    }
    search.measure({pairs.data(), pairs.size()});
    for (const MeasuredEdge& pair : pairs)
      weights_[a].push_back(grid.weight(pair.length));
  });
}

std::vector<PricedEdge> Bridges::price(const Pricing& pricing) const {
  const std::vector<PricedEdge> pairs = tightest_island_pairs(pricing.duals);
  std::vector<std::vector<PricedEdge>> found(pairs.size());
  search_.runner().run(pairs.size(), [&](std::size_t k) {
    // Each end moves in turn to the best partner of the other.
    const Island* near = &islands_[pairs[k].edge.u];
    const Island* far = &islands_[pairs[k].edge.v];
    Vertex end = near->front();
    Vertex previous = no_vertex;
    for (int sweep = 0; sweep < max_sweeps; ++sweep) {
      const Vertex partner = best_partner(end, *far, pricing, found[k]);
      if (partner == previous || partner == no_vertex) break;
      previous = std::exchange(end, partner);
      std::swap(near, far);
    }
  });
  return joined(found);
}

// Pairs of island numbers, each with the slack between the islands' first vertices.
std::vector<PricedEdge> Bridges::tightest_island_pairs(const Duals& duals) const {
  const auto n_islands = static_cast<Vertex>(islands_.size());
  PricedLists tightest(n_islands, partners_per_island, any_slack);
  std::vector<Weight> potentials;
  for (const Island& island : islands_) {
    potentials.push_back(duals.potential(island[0]));
  }
  for (Vertex a = 0; a < n_islands; ++a) {
    search_.runner().poll();
    for (Vertex b = 0; b < a; ++b) {
      const Weight weight = weights_[a][b];
      const Weight unshared = weight - potentials[a] - potentials[b];
      if (unshared >= std::max(tightest.bound(a), tightest.bound(b))) continue;
      const PricedEdge pair{{a, b, weight},
                            duals.slack(islands_[a][0], islands_[b][0], weight)};
      tightest.offer(a, pair);
      tightest.offer(b, pair);
    }
  }

  std::vector<PricedEdge> pairs;
  append(tightest, pairs);
  keep_distinct(pairs);
  std::stable_sort(pairs.begin(), pairs.end(),
                   [](auto& a, auto& b) { return a.slack < b.slack; });
  std::size_t n_kept = 0;
  for (std::size_t work = 0; n_kept < pairs.size(); ++n_kept) {
    work +=
        islands_[pairs[n_kept].edge.u].size() + islands_[pairs[n_kept].edge.v].size();
    if (work > work_per_vertex * search_.size()) break;
  }
  pairs.resize(n_kept);
  return pairs;
}

// The vertex of the island with the least slack to v. The best pairs go into `found`
// unless the graph has them.
Vertex Bridges::best_partner(Vertex v, const Island& island, const Pricing& pricing,
                             std::vector<PricedEdge>& found) const {
  std::vector<MeasuredEdge> pairs;
  pairs.reserve(island.size());
  for (const Vertex other : island) {
    if (pricing.rules.allowed(v, other)) pairs.push_back({v, other, 0});
  }
  search_.measure({pairs.data(), pairs.size()});
  const Duals& duals = pricing.duals;
  PricedLists best(1, edges_per_sweep, any_slack);
  for (const MeasuredEdge& pair : pairs) {
    const Weight weight = pricing.grid.weight(pair.length);
    if (weight - duals.potential(v) - duals.potential(pair.v) >= best.bound(0)) {
      continue;
    }
    best.offer(0, {{v, pair.v, weight}, duals.slack(v, pair.v, weight)});
  }
  for (const PricedEdge& priced : best[0]) {
    if (!pricing.graph.has_edge(v, priced.edge.v)) found.push_back(priced);
  }
  return best[0].size > 0 ? best[0][0].edge.v : no_vertex;
}

Substitutes::Substitutes(const PairSearch& search) : search_(search) {
  collect(search.rules().groups());
  collect(search.rules().tie_sets());
}

// Adds the large parts of a partition, which replace earlier sets of their vertices.
void Substitutes::collect(const Vertex* parts) {
  if (parts == nullptr) return;
  const Vertex n = search_.size();
  std::vector<Vertex> sizes(*std::max_element(parts, parts + n) + 1, 0);
  std::vector<Vertex> set_of_part(sizes.size(), no_vertex);
  for (Vertex v = 0; v < n; ++v) ++sizes[parts[v]];
  for (Vertex v = 0; v < n; ++v) {
    if (sizes[parts[v]] < min_set_size) continue;
    Vertex& set = set_of_part[parts[v]];
    if (set == no_vertex) {
      set = static_cast<Vertex>(sets_.size());
      sets_.emplace_back();
    }
    sets_[set].push_back(v);
    set_of_.resize(n, no_vertex);
    set_of_[v] = set;
  }
}

Vertex Substitutes::any_substitute(Vertex v) {
  if (set_of_[v] == no_vertex) return v;
  const std::vector<Vertex>& set = sets_[set_of_[v]];
  return set[random_() % set.size()];
}

std::vector<PricedEdge> Substitutes::vary(const std::vector<PricedEdge>& edges,
                                          const Pricing& pricing) {
  if (sets_.empty()) return {};
  std::vector<MeasuredEdge> pairs;
  std::size_t step = 0;
  for (const auto& [edge, slack] : edges) {
    search_.runner().poll(step++);
    const bool has_ghost = std::max(edge.u, edge.v) == search_.size();
    if (slack >= 0 || has_ghost ||
        std::max(set_of_[edge.u], set_of_[edge.v]) == no_vertex)
      continue;
    const Vertex partner = any_substitute(edge.v);
    for (const Vertex end : {edge.u, any_substitute(edge.u)}) {
      if (pricing.rules.allowed(end, partner)) pairs.push_back({end, partner, 0});
    }
  }
  search_.measure_many(pairs);

  std::vector<PricedEdge> varied;
  PricedLists violated(1, 1, 0);
  for (const MeasuredEdge& pair : pairs) {
    search_.runner().poll(step++);
    violated.restart(0, 0);
    pricing.offer(pair, violated, 0);
    append(violated, varied);
  }
  return varied;
}

}  // namespace hp
