// Pricing by tiles has three steps. Distances to a sample of vertices, the anchors,
// give a guess at each dual. One pass over all pairs then lists each vertex's best
// partners under those guesses, and the list's bound gives the vertex a radius. In each
// round the lists are priced first, which is cheap. Only when they hold no violated
// pair are the suspects, whose potential exceeds their radius, scanned against all
// vertices.
#include "tile_pricer.hpp"

#include <cmath>
#include <iterator>

#include "../search/spatial_order.hpp"
#include "../search/tile_pass.hpp"

namespace hp {
namespace {

// Each vertex lists this many partners, and the first few go into the graph at once.
constexpr std::size_t list_size = 16;
constexpr std::size_t n_candidates = 6;
// Where guesses are given, many partners are nearly as good as the best.
constexpr std::size_t guided_list_size = 24;
constexpr std::size_t n_guided_candidates = 10;
constexpr int n_damped_steps = 5;
constexpr std::size_t lists_per_task = 2048;

// The dual that would make a vertex's best few anchors tight on average.
float guess_dual(Span<const Neighbor> best_anchors) {
  double sum = 0;
  for (const Neighbor& anchor : best_anchors) sum += anchor.key();
  const double mean =
      sum / static_cast<double>(std::max<std::size_t>(best_anchors.size, 1));
  return static_cast<float>(std::clamp(mean, -1e30, 1e30));
}

// Discounts in which only the anchors' are set, by damped iteration among themselves.
std::vector<float> guess_anchor_duals(const Anchors& anchors, Vertex n_vertices) {
  std::vector<float> discounts(n_vertices, 0);
  for (int step = 0; step < n_damped_steps; ++step) {
    const NeighborLists best = anchors.nearest(anchors.vertices(), discounts);
    for (std::size_t k = 0; k < best.size(); ++k) {
      float& discount = discounts[anchors.vertices()[k]];
      discount = (discount + guess_dual(best[k])) / 2;
    }
  }
  return discounts;
}

// An anchor cannot see itself. In a far cluster with few anchors it would look outside,
// and get a guess that makes it everyone's best partner. So its guess is capped at the
// highest among the vertices whose best anchor it is.
std::vector<float> guess_all_duals(const NeighborLists& to_anchors) {
  constexpr float unset = -std::numeric_limits<float>::infinity();
  std::vector<float> guesses, caps(to_anchors.size(), unset);
  for (std::size_t v = 0; v < to_anchors.size(); ++v) {
    guesses.push_back(guess_dual(to_anchors[v]));
    if (to_anchors[v].size == 0) continue;
    float& cap = caps[to_anchors[v][0].vertex];
    cap = std::max(cap, guesses[v]);
  }
  for (std::size_t v = 0; v < to_anchors.size(); ++v) {
    if (caps[v] != unset) guesses[v] = std::min(guesses[v], caps[v]);
  }
  return guesses;
}

// What a vertex shares with itself, Z(v, v) in `rescan`. Any large value will do.
constexpr Weight shared_with_itself = 8 * full_scale;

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

// Violated pairs with an end among the `suspects`, which are sorted; at least one if
// there is any. The excesses of a violated pair must sum to more than twice what it
// shares.
//
// Write p for potentials and Z(u, v) for the duals that u and v share. The odd sets are
// nested, so Z(u, v) >= min(Z(u, c), Z(v, c)) for any pivot c. A violated pair is thus
// shorter than the larger of p(u) - 2 Z(u, c) + p(v) and p(u) + p(v) - 2 Z(v, c), and
// each is a term of the row plus a term of the column. Moving p(c) from one term to the
// other keeps both small enough for float32 when a far cluster has a huge dual.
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
  // A pair that is nearly violated would be likely to cost another rescan.
  for (std::size_t list = 0; list < suspects.size(); ++list) {
    const Vertex v = suspects[list];
    const Weight own_excess = grid.weight(excess[v]) - pricing.of_cluster(v);
    worst.restart(list, std::clamp<Weight>(own_excess, 0, full_scale / 4) * 4);
  }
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
      // No weight is negative, so this rules out a whole tile of identical rows.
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

}  // namespace

std::vector<MeasuredEdge> TilePricer::candidates() {
  const Anchors anchors(search_);
  const bool is_guided = !guesses_.empty();
  const NeighborLists to_anchors = anchors.nearest_to_all(
      is_guided ? guesses_ : guess_anchor_duals(anchors, search_.size()));
  const std::vector<float> discounts =
      is_guided ? guesses_ : guess_all_duals(to_anchors);
  lists_ = list_all_pairs(search_, is_guided ? guided_list_size : list_size, discounts,
                          to_anchors);

  // An unlisted pair has length - discount(v) >= bound(u), and the same the other way
  // round. The mean of the two splits into one term for each end.
  for (Vertex v = 0; v < search_.size(); ++v) {
    const double bound = lists_.bound(v);
    const double rounding = 0x1p-48 * (std::abs(bound) + std::abs(discounts[v]));
    radius_.push_back(bound == infinity ? infinity
                                        : (bound + discounts[v] - rounding) / 2);
  }

  std::vector<MeasuredEdge> edges = edges_of(
      lists_, is_guided ? n_guided_candidates : n_candidates, search_.runner());
  if (!search_.shortlists_are_exact()) search_.measure_many(edges);
  return edges;
}

std::vector<PricedEdge> TilePricer::price(const Pricing& pricing, bool thorough) {
  std::vector<PricedEdge> edges = price_lists(pricing);
  return thorough && edges.empty() ? price_unlisted(pricing) : edges;
}

std::vector<PricedEdge> TilePricer::price_lists(const Pricing& pricing) const {
  std::vector<std::vector<PricedEdge>> found(search_.size() / lists_per_task + 1);
  search_.runner().run_ranges(
      search_.size(), lists_per_task, [&](auto first, auto last) {
        PricedLists worst(1, pricing.per_vertex, 0);
        for (auto v = static_cast<Vertex>(first); v < static_cast<Vertex>(last); ++v) {
          worst.restart(0, 0);
          for (const Neighbor& neighbor : lists_[v]) {
            MeasuredEdge pair{v, neighbor.vertex, neighbor.length};
            if (!pricing.may_be_below(pair, worst.bound(0))) continue;
            if (!search_.shortlists_are_exact()) search_.sharpen(pair);
            pricing.offer(pair, worst, 0);
          }
          append(worst, found[first / lists_per_task]);
        }
      });
  return joined(found);
}

// A vertex's excess is its potential minus its radius. An unlisted pair is violated
// only if its two excesses sum to more than twice what it shares, so one of them is
// positive.
std::vector<PricedEdge> TilePricer::price_unlisted(const Pricing& pricing) const {
  const Duals& duals = pricing.duals;
  std::vector<double> excess(search_.size());
  std::vector<Vertex> likely, unlikely;
  for (Vertex v = 0; v < search_.size(); ++v) {
    search_.runner().poll(v);
    excess[v] = pricing.grid.length_above(duals.potential(v)) - radius_[v];
    if (excess[v] <= 0) continue;
    const bool is_likely = excess[v] > pricing.grid.length_above(pricing.of_cluster(v));
    (is_likely ? likely : unlikely).push_back(v);
  }

  if (unlikely.size() > likely.size()) {
    std::vector<PricedEdge> edges = rescan(search_, pricing, excess, likely);
    if (count_violated(edges) > 0) return edges;
    for (const Vertex v : likely) excess[v] = -infinity;
    return rescan(search_, pricing, excess, unlikely);
  }
  std::vector<Vertex> suspects;
  std::merge(likely.begin(), likely.end(), unlikely.begin(), unlikely.end(),
             std::back_inserter(suspects));
  return rescan(search_, pricing, excess, suspects);
}

}  // namespace hp
