// The entry points of the native code: a point set goes in, a graph comes out.
#pragma once

#include <vector>

#include "matching/matching.hpp"
#include "search/kd_search.hpp"
#include "search/tile_source.hpp"

namespace hp {

// How pairs are found, and so which description of the rows is read.
enum class Method { kd_tree, dense_tiles, sparse_tiles, host_tiles };

struct Problem {
  Method method;
  Metric metric;  // tiles of rows take the two Euclidean ones; host tiles ignore it
  Vertex n_rows;
  std::size_t n_features;
  const double* values;
  const std::int32_t* features;  // these two complete `values` to a SparseRows
  const std::int64_t* first;
  Constraints constraints;
  Instructions instructions;
  int n_threads;
  Host host;
};

// Each throws NoSuchGraph, Stopped or std::bad_alloc, and speaks in row numbers.
Matching solve_matching(const Problem& problem, bool start_paired);
std::vector<Edge> solve_spanning_tree(const Problem& problem);
std::vector<Edge> solve_nearest_neighbors(const Problem& problem,
                                          std::size_t n_neighbors);

}  // namespace hp
