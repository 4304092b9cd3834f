// Distances in bulk: many rows against one tile of columns at a time.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "../runner.hpp"

namespace hp {

// A pair is wanted if its distance is below the larger of two sums, row.first +
// column.first and row.second + column.second. That form covers both "near enough for
// the row or for the column" and the slack of a pair inside or outside a blossom.
struct Reach {
  double first;
  double second;
};

// A part of a Reach that no distance is below, and that is safe to add to any other.
constexpr double no_reach = -1e300;

inline double joint_reach(const Reach& row, const Reach& column) {
  return std::max(row.first + column.first, row.second + column.second);
}

inline Reach widest_reach(const std::vector<Reach>& reaches) {
  Reach widest{no_reach, no_reach};
  for (const Reach& reach : reaches) {
    widest = {std::max(widest.first, reach.first),
              std::max(widest.second, reach.second)};
  }
  return widest;
}

struct Hit {
  std::uint32_t row;     // an index into Scan::rows
  std::uint32_t column;  // an index into the tile's columns
  double distance;       // never above the true one
  bool is_close;         // whether it is near enough to the true one to rank pairs by
};

// The question put to a tile, its answer, and room for it to work in. One per thread.
struct Scan {
  std::vector<Vertex> rows;
  std::vector<Reach> row_reach;
  std::vector<Reach> column_reach;
  std::vector<Hit> hits;

  std::vector<float> floats;
  std::vector<double> doubles;
  std::vector<std::int32_t> integers;

  // Makes hits of the wanted ones among a row's true distances to a run of columns.
  void keep_wanted(std::size_t row, std::size_t first_column,
                   Span<const double> distances) {
    const Reach reach = row_reach[row];
    const Reach* reaches = &column_reach[first_column];
    for (std::size_t c = 0; c < distances.size; ++c) {
      if (distances[c] > joint_reach(reach, reaches[c])) continue;
      hits.push_back({static_cast<std::uint32_t>(row),
                      static_cast<std::uint32_t>(first_column + c), distances[c],
                      true});
    }
  }
};

class Tile {
 public:
  virtual ~Tile() = default;

  // Appends to scan.hits every wanted pair, and perhaps a few more.
  virtual void scan(Scan& scan) const = 0;
};

// All of its methods speak of rows of the data.
class TileSource {
 public:
  virtual ~TileSource() = default;

  // The most columns that a tile may have.
  virtual std::size_t tile_width() const = 0;

  // An order in which consecutive rows make good tiles.
  virtual std::vector<Vertex> row_order(Runner& runner) const = 0;

  virtual std::unique_ptr<Tile> make_tile(std::vector<Vertex> columns) const = 0;

  // Whether hits carry their true distances.
  virtual bool hits_are_exact() const = 0;

  // Whether the hits' lower bounds differ between processors, in their last digits.
  virtual bool hits_depend_on_processor() const { return false; }

  // Writes the true distance between rows[pair.u] and rows[pair.v] into each pair.
  virtual void fill_distances(Span<MeasuredEdge> pairs, const Vertex* rows) const = 0;
};

// The widest vector instructions that this processor runs.
Instructions best_instructions();

// Euclidean distances, or their squares.
std::unique_ptr<TileSource> make_dense_source(const DenseRows& data, bool squared,
                                              Instructions instructions);
std::unique_ptr<TileSource> make_sparse_source(const SparseRows& data, bool squared);

// The same through a coarser and quicker filter. Null if the rows are too wide for it
// or, with `only_if_faster`, if make_dense_source should be faster.
std::unique_ptr<TileSource> make_byte_source(const DenseRows& data, bool squared,
                                             Instructions instructions,
                                             bool only_if_faster, Runner& runner);

// How the differences |a - b| in each feature combine to a distance. Their sum is the
// Manhattan distance, the largest is Chebyshev's, and the count of those above 0 is
// Hamming's.
enum class Combination { summed, largest, counted };

std::unique_ptr<TileSource> make_difference_source(const DenseRows& data,
                                                   Combination combination,
                                                   Instructions instructions);
std::unique_ptr<TileSource> make_jaccard_source(const BitRows& data,
                                                Instructions instructions);

// Any distances, computed by the host. It needs a Runner of one thread.
std::unique_ptr<TileSource> make_host_source(const Host& host, Vertex n_rows);

}  // namespace hp
