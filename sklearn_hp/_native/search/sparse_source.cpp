// Euclidean tiles of a sparse matrix. Each tile is an inverted index of its columns, so
// a row pays only for the features that it shares with them.
#include <cmath>
#include <numeric>

#include "spatial_order.hpp"
#include "tile_source.hpp"

namespace hp {
namespace {

class SparseSource final : public TileSource {
 public:
  SparseSource(const SparseRows& data, bool squared) : data(data), squared(squared) {
    std::int64_t longest = 0;
    for (Vertex row = 0; row < data.n_rows; ++row) {
      const double* first = data.values + data.first[row];
      const double* last = data.values + data.first[row + 1];
      squared_norms.push_back(std::inner_product(first, last, first, 0.0));
      longest = std::max<std::int64_t>(longest, last - first);
    }
    relative_error = 0x1p-50 * static_cast<double>(longest + 8);
  }

  std::size_t tile_width() const override { return 1024; }
  bool hits_are_exact() const override { return false; }
  std::unique_ptr<Tile> make_tile(std::vector<Vertex> columns) const override;

  std::vector<Vertex> row_order(Runner&) const override {
    return natural_order(data.n_rows);
  }

  void fill_distances(Span<MeasuredEdge> pairs, const Vertex* rows) const override {
    for (MeasuredEdge& pair : pairs) {
      const double square = squared_distance(rows[pair.u], rows[pair.v]);
      pair.length = squared ? square : std::sqrt(square);
    }
  }

  SparseRows data;
  bool squared;
  std::vector<double> squared_norms;
  // |a|^2 + |b|^2 - 2 a.b is off by less than this share of |a|^2 + |b|^2.
  double relative_error;

 private:
  double squared_distance(Vertex u, Vertex v) const {
    std::int64_t a = data.first[u], b = data.first[v];
    const std::int64_t a_end = data.first[u + 1], b_end = data.first[v + 1];
    double sum = 0;
    while (a < a_end || b < b_end) {
      const bool in_a =
          b == b_end || (a < a_end && data.features[a] <= data.features[b]);
      const bool in_b =
          a == a_end || (b < b_end && data.features[b] <= data.features[a]);
      const double difference =
          (in_a ? data.values[a++] : 0) - (in_b ? data.values[b++] : 0);
      sum += difference * difference;
    }
    return sum;
  }
};

class SparseTile final : public Tile {
 public:
  SparseTile(const SparseSource& source, const std::vector<Vertex>& columns)
      : source_(source) {
    const SparseRows& data = source.data;
    for (std::uint32_t column = 0; column < columns.size(); ++column) {
      const Vertex row = columns[column];
      norms_.push_back(source.squared_norms[row] * (1 - source.relative_error));
      for (std::int64_t k = data.first[row]; k < data.first[row + 1]; ++k) {
        postings_.push_back({data.features[k], column, -2 * data.values[k]});
      }
    }
    std::stable_sort(
        postings_.begin(), postings_.end(),
        [](const Posting& a, const Posting& b) { return a.feature < b.feature; });
    for (std::size_t k = 0; k < postings_.size(); ++k) {
      if (k == 0 || postings_[k].feature != postings_[k - 1].feature)
        starts_.push_back(k);
    }
    starts_.push_back(postings_.size());
  }

  void scan(Scan& scan) const override {
    // By feature: its place in starts_, or -1, as it is for all of them between scans.
    std::vector<std::int32_t>& place = scan.integers;
    place.resize(source_.data.n_features, -1);
    const std::int32_t n_present = static_cast<std::int32_t>(starts_.size() - 1);
    for (std::int32_t k = 0; k < n_present; ++k)
      place[postings_[starts_[k]].feature] = k;
    for (std::uint32_t row = 0; row < scan.rows.size(); ++row) {
      scan.doubles = norms_;
      add_products(scan.rows[row], place, scan.doubles.data());
      collect_hits(row, scan);
    }
    for (std::int32_t k = 0; k < n_present; ++k)
      place[postings_[starts_[k]].feature] = -1;
  }

 private:
  struct Posting {
    std::int32_t feature;
    std::uint32_t column;
    double value;  // times -2
  };

  void add_products(Vertex row, const std::vector<std::int32_t>& place,
                    double* sums) const {
    const SparseRows& data = source_.data;
    for (std::int64_t k = data.first[row]; k < data.first[row + 1]; ++k) {
      const std::int32_t found = place[data.features[k]];
      if (found < 0) continue;
      const double value = data.values[k];
      for (std::size_t p = starts_[found], end = starts_[found + 1]; p < end; ++p) {
        sums[postings_[p].column] += value * postings_[p].value;
      }
    }
  }

  void collect_hits(std::uint32_t row, Scan& scan) const {
    const double norm =
        source_.squared_norms[scan.rows[row]] * (1 - source_.relative_error);
    const Reach reach = scan.row_reach[row];
    const bool squared = source_.squared;
    for (std::uint32_t column = 0; column < norms_.size(); ++column) {
      const double square = norm + scan.doubles[column];
      const double limit = joint_reach(reach, scan.column_reach[column]);
      if (square > (squared ? limit : limit * std::abs(limit))) continue;
      const double error = source_.relative_error * (norm + norms_[column]);
      const double floor = std::max(square, 0.0);
      scan.hits.push_back(
          {row, column, squared ? floor : std::sqrt(floor), square > 512 * error});
    }
  }

  const SparseSource& source_;
  std::vector<double> norms_;        // squared, and lowered by their share of the error
  std::vector<Posting> postings_;    // sorted by feature
  std::vector<std::size_t> starts_;  // of each feature's postings
};

std::unique_ptr<Tile> SparseSource::make_tile(std::vector<Vertex> columns) const {
  return std::make_unique<SparseTile>(*this, columns);
}

}  // namespace

std::unique_ptr<TileSource> make_sparse_source(const SparseRows& data, bool squared) {
  return std::make_unique<SparseSource>(data, squared);
}

}  // namespace hp
