// Write p for potentials and Z(u, v) for the duals that u and v share. The odd sets are
// nested, so Z(u, v) >= min(Z(u, c), Z(v, c)) for any pivot c. A violated pair is thus
// shorter than the larger of p(u) - 2 Z(u, c) + p(v) and p(u) + p(v) - 2 Z(v, c), and
// each is a term of the row plus a term of the column. Moving p(c) from one term to the
// other keeps both small enough for float32 when a far cluster has a huge dual.
#include "tile_rescan.hpp"

#include <iterator>

#include "spatial_order.hpp"

namespace hp {
namespace {

// Z(v, v), for which any large value will do.
constexpr Weight shared_with_itself = 8 * WeightGrid::full_scale;

Weight shared_with(const Duals& duals, Vertex v, Vertex pivot) {
  return v == pivot ? shared_with_itself : duals.shared(v, pivot);
}

struct TileDuals {
  Vertex pivot;
  Weight least_shared = shared_with_itself;  // of any column with the pivot
  Weight highest_potential = -shared_with_itself;
  double most_excess = -infinity;
};

// Also writes the reach of each of the tile's vertices.
TileDuals summarize(const VertexTile& tile, const Pricing& pricing,
                    const std::vector<double>& excess,
                    std::vector<Reach>& column_reach) {
  const Duals& duals = pricing.duals;
  // The median in the order of the odd sets lies in any set that holds most of the
  // tile.
  std::vector<Vertex> by_position = tile.vertices;
  const auto median = by_position.begin() + by_position.size() / 2;
  std::nth_element(
      by_position.begin(), median, by_position.end(),
      [&](Vertex a, Vertex b) { return duals.position(a) < duals.position(b); });

  TileDuals summary{*median};
  const Weight pivot = duals.potential(summary.pivot);
  for (const Vertex v : tile.vertices) {
    const Weight shared = shared_with(duals, v, summary.pivot);
    column_reach[v] = {
        pricing.grid.length_above(duals.potential(v) - pivot),
        pricing.grid.length_above(duals.potential(v) - 2 * shared + pivot)};
    summary.least_shared = std::min(summary.least_shared, shared);
    summary.highest_potential = std::max(summary.highest_potential, duals.potential(v));
    summary.most_excess = std::max(summary.most_excess, excess[v]);
  }
  return summary;
}

// Sorts the suspects by their odd sets, and returns them followed by all other
// vertices.
std::vector<Vertex> suspects_first(std::vector<Vertex>& suspects, const Duals& duals,
                                   Vertex n_vertices) {
  const std::vector<Vertex> all = natural_order(n_vertices);
  std::vector<Vertex> order = suspects;
  std::set_difference(all.begin(), all.end(), suspects.begin(), suspects.end(),
                      std::back_inserter(order));
  std::sort(suspects.begin(), suspects.end(),
            [&](Vertex a, Vertex b) { return duals.position(a) < duals.position(b); });
  std::copy(suspects.begin(), suspects.end(), order.begin());
  return order;
}

}  // namespace

std::vector<PricedEdge> rescan(const TileSearch& search, const Pricing& pricing,
                               const std::vector<double>& excess,
                               std::vector<Vertex> suspects) {
  if (suspects.empty()) return {};
  search.runner().report("checking " + std::to_string(suspects.size()) +
                         " rows against all others");
  const Duals& duals = pricing.duals;
  const WeightGrid& grid = pricing.grid;

  // Many suspects are worth tiles of their own, so that two of them meet only once.
  const bool retiled = suspects.size() > static_cast<std::size_t>(search.size() / 6);
  std::vector<VertexTile> new_tiles;
  if (retiled) {
    new_tiles = search.make_tiles(suspects_first(suspects, duals, search.size()));
  }
  const std::vector<VertexTile>& tiles = retiled ? new_tiles : search.tiles();
  const auto places =
      retiled ? natural_order(static_cast<Vertex>(suspects.size())) : suspects;

  std::vector<Reach> column_reach(search.size());
  std::vector<TileDuals> summaries;
  for (const VertexTile& tile : tiles) {
    summaries.push_back(summarize(tile, pricing, excess, column_reach));
  }

  PricedLists worst(suspects.size(), pricing.per_vertex, 0);
  const auto take = [&](std::size_t list, MeasuredEdge pair, bool) {
    if (!pricing.may_be_below(pair, worst.bound(list))) return;
    if (!pricing.rules.allowed(pair.u, pair.v)) return;
    search.sharpen(pair);
    pricing.offer(pair, worst, list);
  };
  search.sweep(places, [&](auto t, auto first, auto last, VertexScan& scan) {
    if (retiled && (t + 1) * search.tile_width() <= first) return;
    const TileDuals& summary = summaries[t];
    const Weight pivot = duals.potential(summary.pivot);
    for (std::size_t list = first; list < last; ++list) {
      const Vertex v = suspects[list];
      const Weight shared = shared_with(duals, v, summary.pivot);
      const Weight least_shared = std::min(shared, summary.least_shared);
      if (excess[v] + summary.most_excess + grid.length_above(-2 * least_shared) <= 0) {
        continue;
      }
      const Weight own = duals.potential(v) + worst.bound(list);
      // No weight is negative. This spares masses of identical rows.
      if (own + summary.highest_potential <= 2 * least_shared) continue;
      scan.add_row(v, list,
                   {grid.length_above(own - 2 * shared + pivot),
                    grid.length_above(own - pivot)});
    }
    scan.run(tiles[t], [&](Vertex v) { return column_reach[v]; }, take);
  });

  std::vector<PricedEdge> edges;
  append(worst, edges);
  return edges;
}

}  // namespace hp
