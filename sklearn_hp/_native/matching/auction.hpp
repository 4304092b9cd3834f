// A guess at the duals of rows whose near neighbours are all in their own group.
#pragma once

#include <vector>

#include "../runner.hpp"

namespace hp {

// Such rows compete for the same few partners, and their duals settle only after many
// rounds of pricing. Bertsekas's auction finds nearly optimal duals for the assignment
// of every row to another, which is the matching without its odd sets. The guess has no
// part in the proof.
//
// Returns a dual for each row, in the units of a Euclidean distance or of its square.
// It is empty if the groups are no obstacle, or if the auction would cost too much.
std::vector<double> guess_duals_by_auction(const DenseRows& data, bool squared,
                                           const Constraints& constraints,
                                           Instructions instructions, Runner& runner);

}  // namespace hp
