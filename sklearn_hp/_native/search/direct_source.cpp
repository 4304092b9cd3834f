// Tiles for the metrics that no matrix product gives. Every distance is computed in
// full, so hits are exact.
#include <cmath>

#include "kernels.hpp"
#include "spatial_order.hpp"

namespace hp {
namespace {

constexpr std::size_t max_columns = 4 * strip_width;

class DifferenceSource final : public TileSource {
 public:
  DifferenceSource(const DenseRows& data, Combination combination,
                   Instructions instructions)
      : data(data), combination(combination), kernels(choose_kernels(instructions)) {}

  std::size_t tile_width() const override { return max_columns; }
  bool hits_are_exact() const override { return true; }
  std::unique_ptr<Tile> make_tile(std::vector<Vertex> columns) const override;

  std::vector<Vertex> row_order(Runner& runner) const override {
    return spatial_order(data, max_columns, runner);
  }

  // In the order of the kernel's own sums, so that both give the same bits.
  void fill_distances(Span<MeasuredEdge> pairs, const Vertex* rows) const override {
    for (MeasuredEdge& pair : pairs) {
      const double *a = data.row(rows[pair.u]), *b = data.row(rows[pair.v]);
      double total = 0;
      for (std::size_t f = 0; f < data.n_features; ++f) {
        const double difference = std::abs(a[f] - b[f]);
        total = combination == Combination::largest
                    ? std::max(total, difference)
                    : total + (combination == Combination::summed ? difference
                                                                  : difference > 0);
      }
      pair.length = total * factor();
    }
  }

  // A count becomes a share.
  double factor() const {
    return combination == Combination::counted ? 1.0 / data.n_features : 1;
  }

  DenseRows data;
  Combination combination;
  Kernels kernels;
};

class DifferenceTile final : public Tile {
 public:
  DifferenceTile(const DifferenceSource& source, const std::vector<Vertex>& columns)
      : source_(source),
        n_columns_(columns.size()),
        values_((n_columns_ + strip_width - 1) / strip_width * strip_size()) {
    for (std::size_t c = 0; c < n_columns_; ++c) {
      double* out = &values_[c / strip_width * strip_size() + c % strip_width];
      for (std::size_t f = 0; f < source.data.n_features; ++f) {
        out[f * strip_width] = source.data.row(columns[c])[f];
      }
    }
  }

  void scan(Scan& scan) const override {
    const double factor = source_.factor();
    double distances[strip_width];
    for (std::size_t first = 0; first < n_columns_; first += strip_width) {
      const double* strip = &values_[first / strip_width * strip_size()];
      for (std::size_t row = 0; row < scan.rows.size(); ++row) {
        source_.kernels.combine_differences(source_.data.row(scan.rows[row]), strip,
                                            source_.data.n_features,
                                            source_.combination, distances);
        for (double& distance : distances) distance *= factor;
        scan.keep_wanted(row, first,
                         {distances, std::min(strip_width, n_columns_ - first)});
      }
    }
  }

 private:
  std::size_t strip_size() const { return strip_width * source_.data.n_features; }

  const DifferenceSource& source_;
  std::size_t n_columns_;
  std::vector<double> values_;  // strip by strip, and within each feature by feature
};

class JaccardSource final : public TileSource {
 public:
  JaccardSource(const BitRows& data, Instructions instructions)
      : data_(data), kernels_(choose_kernels(instructions)) {
    for (Vertex row = 0; row < data.n_rows; ++row) {
      counts_.push_back(
          kernels_.count_shared(data.row(row), data.row(row), data.n_words));
    }
  }

  std::size_t tile_width() const override { return max_columns; }
  bool hits_are_exact() const override { return true; }
  std::unique_ptr<Tile> make_tile(std::vector<Vertex> columns) const override;
  std::vector<Vertex> row_order(Runner&) const override {
    return natural_order(data_.n_rows);
  }

  void fill_distances(Span<MeasuredEdge> pairs, const Vertex* rows) const override {
    for (MeasuredEdge& pair : pairs) pair.length = distance(rows[pair.u], rows[pair.v]);
  }

  // As in SciPy, two empty rows are at distance 0.
  double distance(Vertex u, Vertex v) const {
    const int in_both =
        kernels_.count_shared(data_.row(u), data_.row(v), data_.n_words);
    const int in_either = counts_[u] + counts_[v] - in_both;
    return static_cast<double>(in_either - in_both) / std::max(in_either, 1);
  }

 private:
  BitRows data_;
  Kernels kernels_;
  std::vector<int> counts_;
};

class JaccardTile final : public Tile {
 public:
  JaccardTile(const JaccardSource& source, std::vector<Vertex> columns)
      : source_(source), columns_(std::move(columns)) {}

  void scan(Scan& scan) const override {
    double distances[max_columns];
    for (std::size_t row = 0; row < scan.rows.size(); ++row) {
      for (std::size_t c = 0; c < columns_.size(); ++c) {
        distances[c] = source_.distance(scan.rows[row], columns_[c]);
      }
      scan.keep_wanted(row, 0, {distances, columns_.size()});
    }
  }

 private:
  const JaccardSource& source_;
  std::vector<Vertex> columns_;
};

std::unique_ptr<Tile> DifferenceSource::make_tile(std::vector<Vertex> columns) const {
  return std::make_unique<DifferenceTile>(*this, columns);
}

std::unique_ptr<Tile> JaccardSource::make_tile(std::vector<Vertex> columns) const {
  return std::make_unique<JaccardTile>(*this, std::move(columns));
}

}  // namespace

std::unique_ptr<TileSource> make_difference_source(const DenseRows& data,
                                                   Combination combination,
                                                   Instructions instructions) {
  return std::make_unique<DifferenceSource>(data, combination, instructions);
}

std::unique_ptr<TileSource> make_jaccard_source(const BitRows& data,
                                                Instructions instructions) {
  return std::make_unique<JaccardSource>(data, instructions);
}

}  // namespace hp
