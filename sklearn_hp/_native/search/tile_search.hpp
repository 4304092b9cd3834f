// Pair search in many dimensions, by passes over tiles of the distance matrix.
#pragma once

#include "pair_search.hpp"
#include "tile_source.hpp"

namespace hp {

// Some vertices, prepared to be the columns of a scan.
struct VertexTile {
  std::vector<Vertex> vertices;
  std::unique_ptr<Tile> tile;
};

// A Scan whose rows are vertices, each tagged with the list that its hits go to.
class VertexScan : public Scan {
 public:
  explicit VertexScan(const PairSearch& search) : row_of_(search.rows().data()) {}

  void add_row(Vertex v, std::size_t list, const Reach& reach) {
    rows.push_back(row_of_[v]);
    row_reach.push_back(reach);
    tags_.push_back({v, static_cast<Vertex>(list)});
  }

  // Scans the rows added since the last run. Column v has the reach reach_of(v), and
  // each hit goes to take(list, pair, is_close), with a lower bound as its length.
  template <class ReachOf, class Take>
  void run(const VertexTile& columns, ReachOf reach_of, Take take) {
    if (rows.empty()) return;
    column_reach.clear();
    for (const Vertex v : columns.vertices) column_reach.push_back(reach_of(v));
    columns.tile->scan(*this);
    for (const Hit& hit : hits) {
      const Tag& tag = tags_[hit.row];
      take(tag.list,
           MeasuredEdge{tag.vertex, columns.vertices[hit.column], hit.distance},
           hit.is_close);
    }
    rows.clear();
    row_reach.clear();
    tags_.clear();
    hits.clear();
  }

 private:
  struct Tag {
    Vertex vertex;
    Vertex list;
  };

  const Vertex* row_of_;
  std::vector<Tag> tags_;
};

class TileSearch final : public PairSearch {
 public:
  TileSearch(std::unique_ptr<TileSource> source, const Constraints& constraints,
             Runner& runner);

  void find_nearest(const NearestQuery& query, NeighborLists& lists) const override;
  NeighborLists shortlists() const override;
  NeighborLists nearest_to_all(std::size_t n_neighbors) const override;
  bool shortlists_are_exact() const override { return shortlists_are_exact_; }
  bool single_pairs_are_cheap() const override { return !source_->hits_are_exact(); }

  // Tile t holds the vertices from t * tile_width() on.
  const std::vector<VertexTile>& tiles() const { return tiles_; }
  std::size_t tile_width() const { return source_->tile_width(); }
  VertexTile make_tile(std::vector<Vertex> vertices) const;

  // Tiles of consecutive runs of `vertices`.
  std::vector<VertexTile> make_tiles(const std::vector<Vertex>& vertices) const;

  // Turns the lower bound of a hit into the pair's exact length.
  void sharpen(MeasuredEdge& hit) const;

  // Calls step(t, first, last, scan) to put the entries [first, last) of `places`
  // against tile t, for all of both. No two threads get the same entries. A place is a
  // vertex's position among the columns of the tiles.
  using Step = std::function<void(std::size_t, std::size_t, std::size_t, VertexScan&)>;
  void sweep(const std::vector<Vertex>& places, const Step& step) const;

 private:
  void fill_distances(Span<MeasuredEdge> pairs) const override;
  bool has_ties() const;
  bool has_ties_near(Vertex v) const;

  std::unique_ptr<TileSource> source_;
  std::vector<VertexTile> tiles_;
  bool shortlists_are_exact_ = false;
};

}  // namespace hp
