// A check of a matching's certificate on pairs that the searches were trusted with.
#pragma once

#include "blossom/certificate.hpp"
#include "solver_input.hpp"

namespace hp {

// Measures a few rows against all others, and throws std::logic_error if a pair is
// shorter than its duals allow. It takes the rows with the largest duals, where a pair
// that pricing missed is most likely to end. The certificate is in row numbers, and a
// weight of 1 stands for the length `unit`.
//
// It must share no code with the searches or the pricers, so it has its own distances,
// its own sums of duals and its own reading of the constraints.
void spot_check(const SolverInput& input, const Certificate& certificate, double unit);

}  // namespace hp
