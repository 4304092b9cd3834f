// The order of a kd-tree's leaves: each cell is split at the median of its widest
// feature, level by level. Vertices are numbered in this order, and where optima tie,
// their numbers decide which one is found. So no step may leave the order to the
// standard library, as std::nth_element on the rows themselves would.
#include "spatial_order.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hp {
namespace {

// Splits cells. It holds scratch space, so each thread needs its own.
class CellSplitter {
 public:
  explicit CellSplitter(const DenseRows& data) : data_(data) {}

  // Moves the `n_low` rows that are lowest in the widest feature to the front. Both
  // parts keep their order, and of equal rows the earlier ones count as lower.
  void split(Span<Vertex> cell, std::size_t n_low) {
    const std::size_t feature = widest_feature(cell);
    keys_.resize(cell.size);
    for (std::size_t k = 0; k < cell.size; ++k) keys_[k] = data_.row(cell[k])[feature];

    selected_ = keys_;
    const auto first_high = selected_.begin() + n_low;
    std::nth_element(selected_.begin(), first_high, selected_.end());
    const double median = *first_high;
    auto room_for_equal = std::count(selected_.begin(), first_high, median);

    rows_.assign(cell.begin(), cell.end());
    std::size_t next_low = 0, next_high = n_low;
    for (std::size_t k = 0; k < cell.size; ++k) {
      bool is_low = keys_[k] < median;
      if (keys_[k] == median) is_low = room_for_equal-- > 0;
      cell[is_low ? next_low : next_high] = rows_[k];
      next_low += is_low;
      next_high += !is_low;
    }
  }

 private:
  // The feature that differs most over a sample of pairs, which one outlier sways less
  // than it does the range. The rows of a pair stand far apart, in case X is sorted.
  std::size_t widest_feature(Span<Vertex> cell) {
    const std::size_t stride = cell.size / 48 + 1;
    const std::size_t offset = cell.size / 3 + 1;
    spread_.assign(data_.n_features, 0);
    for (std::size_t k = 0; k < cell.size; k += stride) {
      const std::size_t other = k < offset ? k + cell.size - offset : k - offset;
      const double* a = data_.row(cell[k]);
      const double* b = data_.row(cell[other]);
      for (std::size_t f = 0; f < data_.n_features; ++f) {
        spread_[f] += std::abs(a[f] - b[f]);
      }
    }
    return std::max_element(spread_.begin(), spread_.end()) - spread_.begin();
  }

  const DenseRows& data_;
  std::vector<double> spread_;    // by feature
  std::vector<double> keys_;      // by place in the cell
  std::vector<double> selected_;  // the keys, partitioned around their median
  std::vector<Vertex> rows_;      // the cell before the split
};

}  // namespace

std::vector<Vertex> natural_order(Vertex n_rows) {
  std::vector<Vertex> order(n_rows);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

std::vector<Vertex> spatial_order(const DenseRows& data, std::size_t leaf_size,
                                  Runner& runner) {
  const std::size_t n = data.n_rows;
  std::vector<Vertex> order = natural_order(data.n_rows);

  std::size_t half = leaf_size;
  while (2 * half < n) half *= 2;
  for (; half >= leaf_size; half /= 2) {
    const std::size_t task_size = 2 * half * (1 + 16384 / half);
    runner.run_ranges(n, task_size, [&](std::size_t first, std::size_t last) {
      CellSplitter splitter(data);
      for (; first + half < last; first += 2 * half) {
        splitter.split({&order[first], std::min(2 * half, last - first)}, half);
      }
    });
  }
  return order;
}

std::vector<Vertex> inverse(const std::vector<Vertex>& order) {
  std::vector<Vertex> position(order.size());
  for (std::size_t k = 0; k < order.size(); ++k) {
    position[order[k]] = static_cast<Vertex>(k);
  }
  return position;
}

}  // namespace hp
