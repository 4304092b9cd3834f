// The minimum spanning tree of the complete graph on the rows.
#pragma once

#include <vector>

#include "search/pair_search.hpp"

namespace hp {

// In row numbers. Throws NoSuchGraph if the allowed pairs do not connect the rows.
std::vector<Edge> minimum_spanning_tree(const PairSearch& search);

}  // namespace hp
