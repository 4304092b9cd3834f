#include "pair_search.hpp"

#include <algorithm>
#include <cmath>

#include "spatial_order.hpp"

namespace hp {

PairSearch::PairSearch(std::vector<Vertex> rows, const Constraints& constraints,
                       Runner& runner)
    : rows_(std::move(rows)), rules_(constraints, rows_), runner_(runner) {}

void PairSearch::measure(Span<MeasuredEdge> pairs) const {
  fill_distances(pairs);
  for (MeasuredEdge& pair : pairs) {
    pair.length = rules_.length(pair.u, pair.v, pair.length);
  }
}

void PairSearch::measure_many(std::vector<MeasuredEdge>& pairs) const {
  runner_.run_ranges(pairs.size(), 4096, [&](auto first, auto last) {
    measure({&pairs[first], last - first});
  });
}

NeighborLists PairSearch::nearest_to_all(std::size_t n_neighbors) const {
  NeighborLists lists(size(), n_neighbors, infinity);
  find_nearest({natural_order(size())}, lists);
  return lists;
}

// The shortest distance among the first few rows: the same for every kind of search,
// and short whatever outliers or far clusters there are.
void PairSearch::choose_tie_scale() {
  const std::vector<Vertex> vertex_of = inverse(rows_);
  std::vector<MeasuredEdge> pairs;
  for (Vertex row = 1; row < std::min(size(), 32); ++row) {
    for (Vertex earlier = 0; earlier < row; ++earlier) {
      pairs.push_back({vertex_of[row], vertex_of[earlier], 0});
    }
  }
  fill_distances({pairs.data(), pairs.size()});
  double shortest = infinity;
  for (const MeasuredEdge& pair : pairs) {
    if (pair.length > 0) shortest = std::min(shortest, pair.length);
  }
  rules_.set_tie_scale(shortest);
}

}  // namespace hp
