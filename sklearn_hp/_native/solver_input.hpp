// A point set, as sklearn_hp/_graphs/_solver.py hands it over.
#pragma once

#include "runner.hpp"

namespace hp {

// How pairs are found, and so which description of the rows is read.
enum class Method {
  kd_tree,
  dense_tiles,  // of floats or of bytes, whichever should be faster
  byte_tiles,
  sparse_tiles,
  gap_tiles,
  bit_tiles,
  host_tiles
};

enum class Metric {
  euclidean,
  squared_euclidean,
  manhattan,
  chebyshev,
  hamming,
  jaccard
};

struct SolverInput {
  Method method;
  // Dense, byte and sparse tiles take the first two, the kd-tree three, and gap tiles
  // the next two with Manhattan. Bit tiles take Jaccard, and host tiles ignore it.
  Metric metric;
  Vertex n_rows;
  std::size_t n_features;
  const double* values;
  const std::int32_t* features;  // these two complete `values` to a SparseRows
  const std::int64_t* first;
  Constraints constraints;
  Instructions instructions;
  int n_threads;
  Host host;
  const std::uint64_t* words = nullptr;  // a BitRows, with n_features words in a row
};

}  // namespace hp
