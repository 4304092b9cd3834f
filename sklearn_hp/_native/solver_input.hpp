// A point set, as sklearn_hp/_graphs/_solver.py hands it over.
#pragma once

#include "runner.hpp"

namespace hp {

// How pairs are found, and so which description of the rows is read.
enum class Method {
  kd_tree,
  dense_tiles,  // of floats or of bytes, whichever should be faster
  byte_tiles,   // of bytes even where they are slower, for the tests
  sparse_tiles,
  difference_tiles,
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
  // Dense, byte and sparse tiles take the Euclidean metric or its square, and the
  // kd-tree also takes Manhattan. Difference tiles take Manhattan, Chebyshev or
  // Hamming, and bit tiles Jaccard. Host tiles ignore it.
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
