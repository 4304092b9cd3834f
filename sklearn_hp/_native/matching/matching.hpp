// The minimum-weight perfect matching of the complete graph on the rows.
#pragma once

#include <vector>

#include "../search/pair_search.hpp"
#include "pricing.hpp"

namespace hp {

struct Matching {
  // In row numbers. With an odd number of rows it has one more vertex, the ghost, whose
  // edge to every row weighs full_scale.
  Certificate certificate;
  std::vector<double> lengths;  // by row: that of its matched edge, 0 for the ghost's
  double unit;                  // the length that a weight of 1 stands for
};

// Solves on a few candidate edges, prices all other pairs against the duals, adds those
// that could help, and repeats until there are none. With `start_paired`, the rows
// (0, 1), (2, 3), ... are known to be a good matching. The duals start from `guesses`,
// which has a length for each vertex or is empty. Throws NoSuchGraph.
Matching minimum_matching(const PairSearch& search, Pricer& pricer,
                          const std::vector<float>& guesses, bool start_paired);

}  // namespace hp
