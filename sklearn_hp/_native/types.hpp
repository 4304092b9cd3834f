// The vocabulary shared by all of the native code.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <stdexcept>

#include "portable.hpp"

namespace hp {

// A point's number. 32 bits cover far more rows than fit in memory beside a graph,
// and halve the size of every adjacency list.
using Vertex = std::int32_t;

// An edge weight, a dual value or a time on the solver's clock. Integers make "tight"
// and "optimal" exact statements; blossom/graph.hpp budgets the 63 bits.
using Weight = std::int64_t;

constexpr Vertex no_vertex = -1;
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Edge {
  Vertex u = no_vertex;
  Vertex v = no_vertex;

  bool exists() const { return u != no_vertex; }
  Edge reversed() const { return {v, u}; }
};

struct MeasuredEdge {
  Vertex u;
  Vertex v;
  double length;
};

struct WeightedEdge {
  Vertex u;
  Vertex v;
  Weight weight;
};

// A view of consecutive elements that someone else owns.
template <class T>
struct Span {
  T* data = nullptr;
  std::size_t size = 0;

  T* begin() const { return data; }
  T* end() const { return data + size; }
  T& operator[](std::size_t index) const { return data[index]; }
};

// A row-major matrix that someone else owns. No value exceeds 2^40 in magnitude, so
// that sums of squares fit in float32.
struct DenseRows {
  const double* values;
  Vertex n_rows;
  std::size_t n_features;

  const double* row(Vertex index) const { return values + index * n_features; }
};

// A matrix in canonical compressed sparse row form, with values as in DenseRows.
struct SparseRows {
  const double* values;
  const std::int32_t* features;
  const std::int64_t* first;  // row r has the entries [first[r], first[r + 1])
  Vertex n_rows;
  std::size_t n_features;
};

// Rows of bits, 64 to a word.
struct BitRows {
  const std::uint64_t* words;
  Vertex n_rows;
  std::size_t n_words;

  const std::uint64_t* row(Vertex index) const { return words + index * n_words; }
};

// The vector instructions that the kernels may use.
enum class Instructions { plain, avx2, avx512, avx512_vnni };

// What the caller knows about the rows, by row number.
struct Constraints {
  // A tie set is a set of identical rows. Each row has the number of its set.
  const std::int64_t* tie_sets;
  const std::int64_t* groups;  // no edge joins equal groups; may be null
  Span<const Edge> used;       // the edges of earlier graphs, which are forbidden too
};

// The allowed pairs contain no graph of the kind asked for.
struct NoSuchGraph : std::domain_error {
  NoSuchGraph() : std::domain_error("the allowed pairs admit no such graph") {}
};

}  // namespace hp
