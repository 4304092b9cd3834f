// Any perfect matching at all, so that the candidate graph is sure to hold one.
#pragma once

#include <optional>
#include <vector>

#include "../search/pair_search.hpp"

namespace hp {

// Pairs vertices that are near in order, leaving one out if their number is odd. It can
// miss a matching only when most pairs of some vertex are forbidden by earlier graphs.
std::optional<std::vector<MeasuredEdge>> first_matching(const PairSearch& search);

}  // namespace hp
