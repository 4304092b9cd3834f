#include "spatial_order.hpp"

#include <algorithm>
#include <numeric>

namespace hp {
namespace {

struct KeyedRow {
  double key;
  Vertex row;
};

// The feature that spreads most over a sample of the cell. The sum of absolute steps
// between sampled rows is swayed less by one outlier than the range is.
std::size_t widest_feature(const DenseRows& data, Span<KeyedRow> cell,
                           std::vector<double>& spread) {
  const std::size_t stride = cell.size / 48 + 1;
  spread.assign(data.n_features, 0);
  for (std::size_t k = stride; k < cell.size; k += stride) {
    const double* before = data.row(cell[k - stride].row);
    const double* after = data.row(cell[k].row);
    for (std::size_t f = 0; f < data.n_features; ++f) {
      spread[f] += std::abs(after[f] - before[f]);
    }
  }
  return std::max_element(spread.begin(), spread.end()) - spread.begin();
}

}  // namespace

std::vector<Vertex> natural_order(Vertex n_rows) {
  std::vector<Vertex> order(n_rows);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

std::vector<Vertex> spatial_order(const DenseRows& data, std::size_t leaf_size,
                                  Runner& runner) {
  const std::size_t n = data.n_rows;
  std::vector<KeyedRow> rows(n);
  for (Vertex row = 0; row < data.n_rows; ++row) rows[row].row = row;

  std::size_t half = leaf_size;
  while (2 * half < n) half *= 2;
  for (; half >= leaf_size; half /= 2) {
    const std::size_t task_size = 2 * half * (1 + 16384 / half);
    runner.run_ranges(n, task_size, [&](std::size_t first, std::size_t last) {
      std::vector<double> spread;
      for (; first + half < last; first += 2 * half) {
        const Span<KeyedRow> cell{&rows[first], std::min(2 * half, last - first)};
        const std::size_t feature = widest_feature(data, cell, spread);
        for (KeyedRow& entry : cell) entry.key = data.row(entry.row)[feature];
        std::nth_element(
            cell.begin(), cell.begin() + half, cell.end(),
            [](const KeyedRow& a, const KeyedRow& b) { return a.key < b.key; });
      }
    });
  }

  std::vector<Vertex> order(n);
  for (std::size_t k = 0; k < n; ++k) order[k] = rows[k].row;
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
