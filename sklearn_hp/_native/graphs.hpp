// The entry points of the native code: a point set goes in, a graph comes out.
#pragma once

#include <vector>

#include "matching/matching.hpp"
#include "search/tile_source.hpp"
#include "solver_input.hpp"

namespace hp {

// Row after row, its nearest neighbours, nearest first, and their lengths.
struct NeighborTable {
  std::vector<Vertex> neighbors;
  std::vector<double> lengths;
};

// Each throws NoSuchGraph, Stopped or std::bad_alloc, and speaks in row numbers.
Matching solve_matching(const SolverInput& input, bool start_paired);
std::vector<Edge> solve_spanning_tree(const SolverInput& input);
std::vector<Edge> solve_nearest_neighbors(const SolverInput& input,
                                          std::size_t n_neighbors);
NeighborTable solve_neighbor_table(const SolverInput& input, std::size_t n_neighbors);

}  // namespace hp
