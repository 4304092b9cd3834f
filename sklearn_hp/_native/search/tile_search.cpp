#include "tile_search.hpp"

#include "spatial_order.hpp"
#include "tile_pass.hpp"

namespace hp {
namespace {

constexpr std::size_t shortlist_size = 8;

}  // namespace

TileSearch::TileSearch(std::unique_ptr<TileSource> source,
                       const Constraints& constraints, Runner& runner)
    : PairSearch(source->row_order(runner), constraints, runner),
      source_(std::move(source)),
      tiles_(make_tiles(natural_order(size()))) {
  choose_tie_scale();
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

NeighborLists TileSearch::shortlists() const {
  const Anchors anchors(*this);
  const std::vector<float> no_discounts(size(), 0);
  const NeighborLists to_anchors = anchors.nearest_to_all(no_discounts);
  return list_all_pairs(*this, shortlist_size, no_discounts, to_anchors);
}

}  // namespace hp
