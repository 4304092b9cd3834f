// Each pair of tiles is scanned once, and a hit is offered to the lists of both its
// ends. As a list fills, its bound falls, and the tiles' filter lets fewer pairs
// through. Threads work on pairs of tiles that share no list, so they need no locks,
// and every list gets its offers in the same order however many threads there are.
#include "tile_pass.hpp"

#include "spatial_order.hpp"

namespace hp {
namespace {

constexpr std::size_t min_anchors = 16;
constexpr std::size_t max_anchors = 384;
constexpr std::size_t anchors_kept = 5;

// Tiles are scheduled in groups, so that rows are reused while they are in the cache.
constexpr std::size_t rows_per_group = 768;

// Allows for the rounding of the sum that a part of a Reach goes into.
double rounded_up(double term) {
  return term + 0x1p-48 * std::abs(term);
}

// Whether a hit may enter a list. If so, its lower bound is replaced by its exact
// length where the bound is too rough to rank it by, or the search wants exact lists.
bool prepare(const TileSearch& search, MeasuredEdge& hit, bool is_close) {
  if (!search.rules().allowed(hit.u, hit.v)) return false;
  if (!is_close || search.shortlists_are_exact()) search.sharpen(hit);
  return true;
}

// Offers the pairs between two tiles to the lists of both of their ends. A list whose
// bound is down to `final_bound` wants no more.
void list_tile_pair(const TileSearch& search, const VertexTile& rows,
                    const VertexTile& columns, const std::vector<float>& discounts,
                    double final_bound, NeighborLists& lists, VertexScan& scan) {
  const auto bound_of = [&](Vertex v) {
    return lists.bound(v) <= final_bound ? no_reach : rounded_up(lists.bound(v));
  };
  const auto discount_of = [&](Vertex v) { return rounded_up(discounts[v]); };
  const bool on_diagonal = &rows == &columns;
  for (const Vertex v : rows.vertices) {
    scan.add_row(v, v, {bound_of(v), discount_of(v)});
  }
  const auto reach_of = [&](Vertex v) { return Reach{discount_of(v), bound_of(v)}; };
  scan.run(columns, reach_of, [&](std::size_t, MeasuredEdge pair, bool is_close) {
    if (on_diagonal && pair.u >= pair.v) return;
    if (pair.length - discounts[pair.v] >= lists.bound(pair.u) &&
        pair.length - discounts[pair.u] >= lists.bound(pair.v)) {
      return;
    }
    if (!prepare(search, pair, is_close)) return;
    lists.offer(pair.u, {pair.length, pair.v, discounts[pair.v]});
    lists.offer(pair.v, {pair.length, pair.u, discounts[pair.u]});
  });
}

}  // namespace

Anchors::Anchors(const TileSearch& search) : search_(search) {
  const std::size_t n = search.size();
  const std::size_t n_anchors = std::min(max_anchors, n / 8);
  if (n_anchors < min_anchors) return;
  // A prime stride visits evenly spaced vertices in a scattered order. The first tiles
  // are narrow, because all of a tile's pairs are hits until the lists have filled.
  for (std::size_t k = 0; k < n_anchors; ++k) {
    vertices_.push_back(static_cast<Vertex>(k * 1009 % n_anchors * n / n_anchors));
  }
  for (std::size_t first = 0; first < n_anchors;) {
    const std::size_t width = std::clamp(2 * first, min_anchors, search.tile_width());
    const std::size_t last = std::min(n_anchors, first + width);
    tiles_.push_back(
        search.make_tile({vertices_.begin() + first, vertices_.begin() + last}));
    first = last;
  }
}

NeighborLists Anchors::nearest(const std::vector<Vertex>& vertices,
                               const std::vector<float>& discounts) const {
  NeighborLists lists(vertices.size(), anchors_kept, infinity);
  const auto reach_of = [&](Vertex v) { return Reach{discounts[v], no_reach}; };
  const auto take = [&](std::size_t list, MeasuredEdge pair, bool is_close) {
    if (pair.length - discounts[pair.v] >= lists.bound(list)) return;
    if (prepare(search_, pair, is_close)) {
      lists.offer(list, {pair.length, pair.v, discounts[pair.v]});
    }
  };
  search_.runner().run_ranges(
      vertices.size(), search_.tile_width(), [&](auto first, auto last) {
        VertexScan scan(search_);
        for (const VertexTile& tile : tiles_) {
          for (std::size_t list = first; list < last; ++list) {
            scan.add_row(vertices[list], list, {lists.bound(list), no_reach});
          }
          scan.run(tile, reach_of, take);
        }
      });
  return lists;
}

NeighborLists Anchors::nearest_to_all(const std::vector<float>& discounts) const {
  return nearest(natural_order(search_.size()), discounts);
}

NeighborLists list_all_pairs(const TileSearch& search, std::size_t n_kept,
                             const std::vector<float>& discounts,
                             const NeighborLists& to_anchors) {
  NeighborLists lists(search.size(), n_kept, infinity);
  for (Vertex v = 0; v < search.size(); ++v) {
    // A little above the anchors' bound, so that pairs which tie with it get in.
    double bound = to_anchors.bound(v);
    for (const Neighbor& anchor : to_anchors[v]) {
      bound = std::max(bound, anchor.length - discounts[anchor.vertex]);
    }
    lists.restart(v, bound + 0x1p-12 * (std::abs(bound) + std::abs(discounts[v])) +
                         2 * PairRules::negligible);
  }

  // Without discounts, a list full of identical rows cannot improve.
  const bool discounted =
      std::any_of(discounts.begin(), discounts.end(), [](float d) { return d != 0; });
  const double final_bound = discounted ? -infinity : PairRules::negligible;

  const std::vector<VertexTile>& tiles = search.tiles();
  const std::size_t group_size =
      std::max<std::size_t>(1, rows_per_group / search.tile_width());
  const std::size_t n_groups = (tiles.size() + group_size - 1) / group_size;
  const auto end_of = [&](std::size_t group) {
    return std::min(tiles.size(), (group + 1) * group_size);
  };

  // Round r pairs group g with group g ^ r. The pairs of a round share no list, and
  // near groups meet first.
  std::size_t n_rounds = 1;
  while (n_rounds < n_groups) n_rounds *= 2;
  for (std::size_t round = 0; round < n_rounds; ++round) {
    search.runner().run(n_groups, [&](std::size_t group) {
      const std::size_t other = group ^ round;
      if (other < group || other >= n_groups) return;
      VertexScan scan(search);
      for (std::size_t c = other * group_size; c < end_of(other); ++c) {
        for (std::size_t r = std::min(end_of(group), c + 1);
             r-- > group * group_size;) {
          search.runner().poll();
          list_tile_pair(search, tiles[r], tiles[c], discounts, final_bound, lists,
                         scan);
        }
      }
    });
    search.runner().report_share("comparing all pairs", round + 1, n_rounds);
  }
  return lists;
}

}  // namespace hp
