// The entry points of the native code: a point set goes in, a graph comes out.
#pragma once

#include <vector>

#include "matching/matching.hpp"
#include "search/tile_source.hpp"
#include "solver_input.hpp"

namespace hp {

// Each throws NoSuchGraph, Stopped or std::bad_alloc, and speaks in row numbers.
Matching solve_matching(const SolverInput& input, bool start_paired);
std::vector<Edge> solve_spanning_tree(const SolverInput& input);
std::vector<Edge> solve_nearest_neighbors(const SolverInput& input,
                                          std::size_t n_neighbors);

}  // namespace hp
