// A guess at the duals of rows whose near neighbours are all in their own group.
#pragma once

#include <vector>

#include "../runner.hpp"

namespace hp {

struct AuctionGuess {
  std::vector<double> duals;  // by row, as a Euclidean distance or as its square
  std::vector<Edge> pairs;    // each row with its best few partners under those duals
  double companions = 0;      // the mean number of other rows in a row's group
};

// Such rows compete for the same few partners, and their duals settle only after many
// rounds of pricing. Bertsekas's auction finds nearly optimal duals for the assignment
// of every row to another, which is the matching without its odd sets. The guess has no
// part in the proof.
//
// The guess is empty if the groups are no obstacle, or if the auction would cost too
// much.
AuctionGuess guess_by_auction(const DenseRows& data, bool squared,
                              const Constraints& constraints, Instructions instructions,
                              Runner& runner);

}  // namespace hp
