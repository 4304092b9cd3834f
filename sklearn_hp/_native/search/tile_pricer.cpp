#include "tile_pricer.hpp"

#include <cmath>

#include "tile_pass.hpp"

namespace hp {
namespace {

// The dual that would make a vertex's best few anchors tight on average.
float guess_dual(Span<const Neighbor> best_anchors) {
  double sum = 0;
  for (const Neighbor& anchor : best_anchors) sum += anchor.key();
  const double mean = sum / static_cast<double>(std::max<std::size_t>(best_anchors.size, 1));
  return static_cast<float>(std::clamp(mean, -1e30, 1e30));
}

// Discounts in which only the anchors' are set, by damped iteration among themselves.
std::vector<float> guess_anchor_duals(const Anchors& anchors, Vertex n_vertices) {
  std::vector<float> discounts(n_vertices, 0);
  for (int step = 0; step < tune("STEPS", 5); ++step) {
    const NeighborLists best = anchors.nearest(anchors.vertices(), discounts);
    for (std::size_t k = 0; k < best.size(); ++k) {
      float& discount = discounts[anchors.vertices()[k]];
      discount = (discount + guess_dual(best[k])) / 2;
    }
  }
  return discounts;
}

void append(const PricedLists& lists, std::vector<PricedEdge>& edges) {
  for (std::size_t list = 0; list < lists.size(); ++list) {
    edges.insert(edges.end(), lists[list].begin(), lists[list].end());
  }
}

// Whether a pair's slack could be below `bound`, given a lower bound on its length.
bool may_be_below(const Pricing& pricing, const MeasuredEdge& pair, Weight bound) {
  const Weight weight = pricing.grid.weight(pair.length);
  const Duals& duals = pricing.duals;
  return weight - duals.potential(pair.u) - duals.potential(pair.v) < bound &&
         pair.u != pair.v && duals.slack(pair.u, pair.v, weight) < bound &&
         !pricing.graph.has_edge(pair.u, pair.v);
}

}  // namespace

// Write p for potentials and Z(u, v) for the duals that u and v share. The odd sets are
// nested, so Z(u, v) >= min(Z(u, c), Z(v, c)) for any pivot c. A violated pair is thus
// shorter than the larger of p(u) - 2 Z(u, c) + p(v) and p(u) + p(v) - 2 Z(v, c), and
// each is a term of the row plus a term of the column. Moving p(c) from one term to the
// other keeps both small enough for float32 when a far cluster has a huge dual.
struct TilePricer::TileDuals {
  Vertex pivot;
  std::vector<Reach> column_reach;
  Weight least_shared;  // of any column with the pivot
  double most_excess;
  bool all_suspect;
};

namespace {

// Z(v, pivot). Any large value will do for the pivot itself.
Weight shared_with(const Duals& duals, Vertex v, Vertex pivot) {
  return v == pivot ? 8 * WeightGrid::full_scale : duals.shared(v, pivot);
}

}  // namespace

TilePricer::TilePricer(const TileSearch& search) : search_(search), lists_(0, 0, infinity) {
  const Anchors anchors(search);
  std::vector<float> discounts = guess_anchor_duals(anchors, search.size());
  const NeighborLists to_anchors = anchors.nearest_to_all(discounts);
  for (Vertex v = 0; v < search.size(); ++v) discounts[v] = guess_dual(to_anchors[v]);
  lists_ = list_all_pairs(search, tune("TK", 16), discounts, to_anchors);

  // An unlisted pair has length - discount(v) >= bound(u), and the same the other way
  // round. The mean of the two splits into one term for each end.
  for (Vertex v = 0; v < search.size(); ++v) {
    const double bound = lists_.bound(v);
    const double rounding = 0x1p-48 * (std::abs(bound) + std::abs(discounts[v]));
    radius_.push_back(bound == infinity ? infinity : (bound + discounts[v] - rounding) / 2);
  }
}

std::vector<MeasuredEdge> TilePricer::candidates() {
  std::vector<MeasuredEdge> edges = edges_of(lists_, tune("TS", 6), search_.runner());
  if (search_.shortlists_are_exact()) return edges;
  search_.runner().run_ranges(edges.size(), 4096, [&](auto first, auto last) {
    search_.measure({&edges[first], last - first});
  });
  return edges;
}

std::vector<PricedEdge> TilePricer::price(const Pricing& pricing) {
  std::vector<PricedEdge> edges = price_lists(pricing);
  const auto is_violated = [](const PricedEdge& edge) { return edge.slack < 0; };
  if (std::any_of(edges.begin(), edges.end(), is_violated)) return edges;
  const std::vector<PricedEdge> unlisted = price_unlisted(pricing);
  edges.insert(edges.end(), unlisted.begin(), unlisted.end());
  return edges;
}

std::vector<PricedEdge> TilePricer::price_lists(const Pricing& pricing) const {
  std::vector<PricedEdge> edges;
  PricedLists worst(1, pricing.per_vertex, 0);
  for (Vertex v = 0; v < search_.size(); ++v) {
    search_.runner().poll(v);
    worst.restart(0, 0);
    for (const Neighbor& neighbor : lists_[v]) {
      MeasuredEdge pair{v, neighbor.vertex, neighbor.length};
      if (!may_be_below(pricing, pair, worst.bound(0))) continue;
      if (!search_.shortlists_are_exact()) search_.sharpen(pair);
      pricing.offer(pair, worst, 0);
    }
    append(worst, edges);
  }
  return edges;
}

TilePricer::TileDuals TilePricer::summarize(const VertexTile& tile, const Pricing& pricing,
                                            const std::vector<double>& excess) const {
  const Duals& duals = pricing.duals;
  // The median in the order of the odd sets lies in any set that holds most of the tile.
  std::vector<Vertex> by_position = tile.vertices;
  const auto median = by_position.begin() + by_position.size() / 2;
  std::nth_element(by_position.begin(), median, by_position.end(),
                   [&](Vertex a, Vertex b) { return duals.position(a) < duals.position(b); });

  TileDuals summary{*median, {}, 8 * WeightGrid::full_scale, -infinity, true};
  for (const Vertex v : tile.vertices) {
    const Weight shared = shared_with(duals, v, summary.pivot);
    const Weight pivot = duals.potential(summary.pivot);
    summary.column_reach.push_back(
        {pricing.grid.length_above(duals.potential(v) - pivot),
         pricing.grid.length_above(duals.potential(v) - 2 * shared + pivot)});
    summary.least_shared = std::min(summary.least_shared, shared);
    summary.most_excess = std::max(summary.most_excess, excess[v]);
    summary.all_suspect &= excess[v] > 0;
  }
  return summary;
}

// A vertex's excess is its potential less its radius. An unlisted pair is violated only
// if its two excesses sum to more than twice what it shares, so one of them is positive.
std::vector<PricedEdge> TilePricer::price_unlisted(const Pricing& pricing) const {
  const Duals& duals = pricing.duals;
  const WeightGrid& grid = pricing.grid;
  std::vector<double> excess(search_.size());
  std::vector<Vertex> suspects;
  for (Vertex v = 0; v < search_.size(); ++v) {
    excess[v] = grid.length_above(duals.potential(v)) - radius_[v];
    if (excess[v] > 0) suspects.push_back(v);
  }
  if (suspects.empty()) return {};
  search_.runner().report("checking " + std::to_string(suspects.size()) +
                          " rows against all others");

  std::vector<TileDuals> summaries;
  for (const VertexTile& tile : search_.tiles()) {
    summaries.push_back(summarize(tile, pricing, excess));
  }

  PricedLists worst(suspects.size(), pricing.per_vertex, 0);
  const double margin = tune("TMARGIN", 0);
  for (std::size_t list = 0; list < suspects.size(); ++list) {
    const auto listed = lists_[suspects[list]];
    if (listed.size > 0) {
      worst.restart(list, grid.weight(margin * (listed[listed.size - 1].key() - listed[0].key())));
    }
  }
  search_.sweep(suspects, [&](auto t, auto first, auto last, VertexScan& scan) {
    const VertexTile& tile = search_.tiles()[t];
    const TileDuals& summary = summaries[t];
    const Weight pivot = duals.potential(summary.pivot);
    for (std::size_t list = first; list < last; ++list) {
      const Vertex v = suspects[list];
      // A pair of two suspects need be seen from only one of them.
      if (summary.all_suspect && v > tile.vertices.back()) continue;
      const Weight shared = shared_with(duals, v, summary.pivot);
      const Weight least_shared = std::min(shared, summary.least_shared);
      if (excess[v] + summary.most_excess + grid.length_above(-2 * least_shared) <= 0) continue;
      const Weight own = duals.potential(v) + worst.bound(list);
      scan.add_row(v, list,
                   {grid.length_above(own - 2 * shared + pivot), grid.length_above(own - pivot)});
    }
    const auto reach_of = [&](Vertex v) { return summary.column_reach[v - tile.vertices[0]]; };
    scan.run(tile, reach_of, [&](std::size_t list, MeasuredEdge pair, bool) {
      if (!may_be_below(pricing, pair, worst.bound(list))) return;
      if (!pricing.rules.allowed(pair.u, pair.v)) return;
      search_.sharpen(pair);
      pricing.offer(pair, worst, list);
    });
  });

  std::vector<PricedEdge> edges;
  append(worst, edges);
  return edges;
}

}  // namespace hp
