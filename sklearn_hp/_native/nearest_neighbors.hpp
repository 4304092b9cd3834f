// The undirected k-nearest-neighbour graph of the rows.
#pragma once

#include <vector>

#include "search/pair_search.hpp"
#include "search/spatial_order.hpp"

namespace hp {

// Each edge once, in row numbers. Throws NoSuchGraph if a row has too few neighbours.
inline std::vector<Edge> nearest_neighbor_edges(const PairSearch& search,
                                                std::size_t n_neighbors) {
  NeighborLists lists(search.size(), n_neighbors, infinity);
  search.find_nearest({natural_order(search.size())}, lists);
  for (Vertex v = 0; v < search.size(); ++v) {
    if (lists[v].size < n_neighbors) throw NoSuchGraph();
  }
  std::vector<Edge> edges;
  for (const MeasuredEdge& edge : edges_of(lists, n_neighbors, search.runner())) {
    edges.push_back({search.rows()[edge.u], search.rows()[edge.v]});
  }
  return edges;
}

}  // namespace hp
