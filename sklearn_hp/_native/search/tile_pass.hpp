// The one pass over all pairs that lists each vertex's best partners, and the sample of
// vertices that prepares it. Partner v is ranked by its length minus discounts[v].
#pragma once

#include "tile_search.hpp"

namespace hp {

// A few hundred vertices spread over the data, or none if the data is small.
class Anchors {
 public:
  explicit Anchors(const TileSearch& search);

  const std::vector<Vertex>& vertices() const { return vertices_; }

  // The best few anchors of each of `vertices`.
  NeighborLists nearest(const std::vector<Vertex>& vertices,
                        const std::vector<float>& discounts) const;

  NeighborLists nearest_to_all(const std::vector<float>& discounts) const;

 private:
  const TileSearch& search_;
  std::vector<Vertex> vertices_;
  std::vector<VertexTile> tiles_;
};

// Lengths in the lists are close lower bounds, unless the search's shortlists are
// exact. Each list starts with the bound that its vertex has in `to_anchors`, which
// spares most of the early insertions. The result does not depend on the number of
// threads.
NeighborLists list_all_pairs(const TileSearch& search, std::size_t n_kept,
                             const std::vector<float>& discounts,
                             const NeighborLists& to_anchors);

}  // namespace hp
