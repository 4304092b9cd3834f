// Any perfect matching at all, so that the candidate graph is sure to hold one.
#pragma once

#include <vector>

#include "../search/pair_search.hpp"

namespace hp {

// Edges among which a perfect matching is to be found if there is any, and a bound on
// its length.
struct Start {
  std::vector<MeasuredEdge> edges;
  double total = 0;
};

// With `start_paired`, that is the rows (0, 1), (2, 3), ... Throws NoSuchGraph.
Start find_start(const PairSearch& search, bool start_paired);

}  // namespace hp
