// Vertices are numbered so that each run of them, a tile, lies close together. A scan
// puts many rows against one tile, and returns as hits the pairs that may be within
// their reach, each with a lower bound on its distance. Only hits are ever measured
// exactly, so most pairs cost no more than their share of a matrix product.
#include "tile_search.hpp"

#include <cmath>

#include "spatial_order.hpp"
#include "tile_pass.hpp"

namespace hp {
namespace {

constexpr std::size_t shortlist_size = 8;
// A list's first bound, from the anchors, lets in about one row in 80. With fewer rows
// than this for each neighbour, too many lists would stay short.
constexpr std::size_t rows_per_neighbor = 120;
constexpr std::size_t max_tie_probes = 256;

// Equal but for rounding, which grows with the rows' distance from the origin.
bool are_tied(double a, double b) {
  return std::abs(a - b) <= 0x1p-32 * a;
}

}  // namespace

TileSearch::TileSearch(std::unique_ptr<TileSource> source,
                       const Constraints& constraints, Runner& runner)
    : PairSearch(source->row_order(runner), constraints, runner),
      source_(std::move(source)),
      tiles_(make_tiles(natural_order(size()))) {
  choose_tie_scale();
  // Ranking by lower bounds is quicker, but then each processor takes its own path to
  // the optimum. That does no harm unless several graphs are equally short.
  shortlists_are_exact_ =
      source_->hits_are_exact() || (source_->hits_depend_on_processor() && has_ties());
}

// Whether some rows are identical, or a sample shows the patterns that make graphs
// equally short. The hash in PairRules::length settles a few such ties, which a sample
// could miss, but has too few bits to settle thousands.
bool TileSearch::has_ties() const {
  if (rules().tie_sets()) return true;
  const std::size_t n_probes = std::min<std::size_t>(size() / 64 + 1, max_tie_probes);
  for (std::size_t probe = 0; probe < n_probes; ++probe) {
    runner().poll();
    if (has_ties_near(static_cast<Vertex>(probe * size() / n_probes))) return true;
  }
  return false;
}

// Looks at v's nearest vertices in its own tile. On a lattice, two of them are equally
// far from v. On a line, one side of their triangle is the sum of the other two.
bool TileSearch::has_ties_near(Vertex v) const {
  std::vector<MeasuredEdge> pairs;
  for (const Vertex other : tiles_[v / tile_width()].vertices) {
    if (other != v) pairs.push_back({v, other, 0});
  }
  fill_distances({pairs.data(), pairs.size()});
  NeighborLists lists(1, shortlist_size, infinity);
  for (const MeasuredEdge& pair : pairs) lists.offer(0, {pair.length, pair.v, 0});

  const Span<const Neighbor> nearest = lists[0];
  for (std::size_t k = 1; k < nearest.size; ++k) {
    const Neighbor &nearer = nearest[k - 1], &farther = nearest[k];
    MeasuredEdge across{nearer.vertex, farther.vertex, 0};
    fill_distances({&across, 1});
    if (are_tied(nearer.length, farther.length) ||
        are_tied(nearer.length + farther.length, across.length) ||
        are_tied(nearer.length + across.length, farther.length)) {
      return true;
    }
  }
  return false;
}

VertexTile TileSearch::make_tile(std::vector<Vertex> vertices) const {
  std::vector<Vertex> columns;
  for (const Vertex v : vertices) columns.push_back(rows()[v]);
  return {std::move(vertices), source_->make_tile(std::move(columns))};
}

std::vector<VertexTile> TileSearch::make_tiles(
    const std::vector<Vertex>& vertices) const {
  std::vector<VertexTile> tiles((vertices.size() + tile_width() - 1) / tile_width());
  runner().run_ranges(vertices.size(), tile_width(), [&](auto first, auto last) {
    tiles[first / tile_width()] =
        make_tile({vertices.begin() + first, vertices.begin() + last});
  });
  return tiles;
}

void TileSearch::fill_distances(Span<MeasuredEdge> pairs) const {
  source_->fill_distances(pairs, rows().data());
}

void TileSearch::sharpen(MeasuredEdge& hit) const {
  if (!source_->hits_are_exact()) fill_distances({&hit, 1});
  hit.length = rules().length(hit.u, hit.v, hit.length);
}

void TileSearch::sweep(const std::vector<Vertex>& places, const Step& step) const {
  runner().run_ranges(places.size(), tile_width(), [&](auto first, auto last) {
    VertexScan scan(*this);
    // Near tiles come first, since what they find narrows the reach for the rest.
    const std::size_t home = places[(first + last) / 2] / tile_width();
    for (std::size_t flip = 0, n_done = 0; n_done < tiles_.size(); ++flip) {
      if ((home ^ flip) >= tiles_.size()) continue;
      runner().poll();
      step(home ^ flip, first, last, scan);
      ++n_done;
    }
  });
}

void TileSearch::find_nearest(const NearestQuery& query, NeighborLists& lists) const {
  const Vertex* component = query.component;
  sweep(query.vertices, [&](auto t, auto first, auto last, VertexScan& scan) {
    const std::vector<Vertex>& columns = tiles_[t].vertices;
    const Vertex sole_component =
        component
            ? common_part(component + columns.front(), component + columns.back() + 1)
            : no_vertex;
    for (std::size_t list = first; list < last; ++list) {
      const Vertex v = query.vertices[list];
      if (component && component[v] == sole_component) continue;
      if (lists.bound(list) <= PairRules::negligible) continue;
      scan.add_row(v, list, {lists.bound(list), no_reach});
    }
    const auto take = [&](std::size_t list, MeasuredEdge pair, bool) {
      if (component && component[pair.u] == component[pair.v]) return;
      if (pair.length >= lists.bound(list) || !rules().allowed(pair.u, pair.v)) return;
      sharpen(pair);
      lists.offer(list, {pair.length, pair.v, 0});
    };
    scan.run(tiles_[t], [](Vertex) { return Reach{0, no_reach}; }, take);
  });
}

// One pass that meets each pair once lists a few more than are wanted, perhaps by lower
// bounds. Where the exact lengths do not prove such a list complete, its vertex
// searches again.
NeighborLists TileSearch::nearest_to_all(std::size_t n_neighbors) const {
  if (static_cast<std::size_t>(size()) <
      rows_per_neighbor * std::max(n_neighbors, shortlist_size)) {
    return PairSearch::nearest_to_all(n_neighbors);
  }
  const std::vector<float> no_discounts(size(), 0);
  const NeighborLists rough =
      list_all_pairs(*this, n_neighbors + 2, no_discounts,
                     Anchors(*this).nearest_to_all(no_discounts));
  NeighborLists lists(size(), n_neighbors, infinity);
  runner().run_ranges(size(), tile_width(), [&](auto first, auto last) {
    for (auto v = static_cast<Vertex>(first); v < static_cast<Vertex>(last); ++v) {
      for (const Neighbor& neighbor : rough[v]) {
        MeasuredEdge pair{v, neighbor.vertex, neighbor.length};
        if (!shortlists_are_exact()) sharpen(pair);
        lists.offer(v, {pair.length, pair.v, 0});
      }
    }
  });

  NearestQuery doubtful;
  for (Vertex v = 0; v < size(); ++v) {
    const bool is_proven =
        lists[v].size == n_neighbors && lists.bound(v) <= rough.bound(v);
    if (!is_proven) doubtful.vertices.push_back(v);
  }
  NeighborLists again(doubtful.vertices.size(), n_neighbors, infinity);
  find_nearest(doubtful, again);
  for (std::size_t k = 0; k < again.size(); ++k) {
    lists.restart(doubtful.vertices[k], infinity);
    for (const Neighbor& neighbor : again[k])
      lists.offer(doubtful.vertices[k], neighbor);
  }
  return lists;
}

NeighborLists TileSearch::shortlists() const {
  const Anchors anchors(*this);
  const std::vector<float> no_discounts(size(), 0);
  const NeighborLists to_anchors = anchors.nearest_to_all(no_discounts);
  return list_all_pairs(*this, shortlist_size, no_discounts, to_anchors);
}

}  // namespace hp
