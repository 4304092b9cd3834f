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

// Counts the runs of four vertices that can be paired in two ways at the same cost, as
// on a lattice, on a line, or by Manhattan distances.
bool PairSearch::matching_is_unique() const {
  if (rules_.tie_sets() || !single_pairs_are_cheap()) return false;
  // The hash spans about 2^24 / size() steps of the weights.
  const Vertex max_tied = (1 << 16) / std::max(size(), 1);
  Vertex n_tied = 0;
  for (Vertex a = 0; a + 3 < size() && n_tied <= max_tied; a += 4) {
    runner_.poll(a / 4);
    const Vertex b = a + 1, c = a + 2, d = a + 3;
    MeasuredEdge pairs[] = {{a, b, 0}, {c, d, 0}, {a, c, 0},
                            {b, d, 0}, {a, d, 0}, {b, c, 0}};
    fill_distances({pairs, 6});
    const auto cost = [&](int k) {
      return pairs[2 * k].length + pairs[2 * k + 1].length;
    };
    const auto tie = [&](int j, int k) {
      return std::abs(cost(j) - cost(k)) <= 0x1p-32 * cost(j);
    };
    n_tied += tie(0, 1) || tie(0, 2) || tie(1, 2);
  }
  return n_tied <= max_tied;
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
