// A point set, as sklearn_hp/_graphs/_solver.py hands it over.
#pragma once

#include "runner.hpp"

namespace hp {

// How pairs are found, and so which description of the rows is read.
enum class Method { kd_tree, dense_tiles, sparse_tiles, host_tiles };

enum class Metric { euclidean, squared_euclidean, manhattan };

struct SolverInput {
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

}  // namespace hp
