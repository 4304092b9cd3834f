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

  // By length, since rows that differ much in length are far apart.
  std::vector<Vertex> row_order(Runner&) const override {
    std::vector<Vertex> order = natural_order(data.n_rows);
    std::stable_sort(order.begin(), order.end(), [&](Vertex a, Vertex b) {
      return squared_norms[a] < squared_norms[b];
    });
    return order;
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
    std::vector<Posting> postings;
    for (std::uint32_t column = 0; column < columns.size(); ++column) {
      const Vertex row = columns[column];
      norms_.push_back(source.squared_norms[row] * (1 - source.relative_error));
      shortest_ = std::min(shortest_, std::sqrt(source.squared_norms[row]));
      longest_ = std::max(longest_, std::sqrt(source.squared_norms[row]));
      for (std::int64_t k = data.first[row]; k < data.first[row + 1]; ++k) {
        postings.push_back({data.features[k], column, -2 * data.values[k]});
      }
    }
    std::stable_sort(
        postings.begin(), postings.end(),
        [](const Posting& a, const Posting& b) { return a.feature < b.feature; });
    for (std::size_t first = 0, last = 0; first < postings.size(); first = last) {
      while (last < postings.size() &&
             postings[last].feature == postings[first].feature) {
        ++last;
      }
      add_feature({&postings[first], last - first});
    }
    starts_.push_back(values_.size());
  }

  void scan(Scan& scan) const override {
    // By feature: its place in features_, or -1, as all are between scans.
    std::vector<std::int32_t>& place = scan.integers;
    place.resize(source_.data.n_features, -1);
    for (std::size_t k = 0; k < features_.size(); ++k) {
      place[features_[k]] = static_cast<std::int32_t>(k);
    }
    const Reach widest = widest_reach(scan.column_reach);
    for (std::uint32_t row = 0; row < scan.rows.size(); ++row) {
      if (least_distance(scan.rows[row]) > joint_reach(scan.row_reach[row], widest)) {
        continue;
      }
      scan.doubles = norms_;
      add_products(scan.rows[row], place, scan.doubles.data());
      collect_hits(row, scan);
    }
    for (const std::int32_t feature : features_) place[feature] = -1;
  }

 private:
  struct Posting {
    std::int32_t feature;
    std::uint32_t column;
    double value;
  };

  // A feature that many columns have is stored for all, which vector instructions add
  // faster than they could pick out the few.
  void add_feature(Span<const Posting> postings) {
    features_.push_back(postings[0].feature);
    starts_.push_back(values_.size());
    if (4 * postings.size < norms_.size()) {
      for (const Posting& posting : postings) {
        columns_.push_back(posting.column);
        values_.push_back(posting.value);
      }
      return;
    }
    values_.resize(values_.size() + norms_.size(), 0);
    columns_.resize(values_.size());
    for (const Posting& posting : postings) {
      values_[starts_.back() + posting.column] = posting.value;
    }
  }

  // From the lengths of the row and the columns alone. Negative if they say nothing.
  double least_distance(Vertex row) const {
    const double length = std::sqrt(source_.squared_norms[row]);
    const double clearance = std::max(length - longest_, shortest_ - length) -
                             source_.relative_error * (length + longest_);
    return source_.squared ? clearance * std::abs(clearance) : clearance;
  }

  void add_products(Vertex row, const std::vector<std::int32_t>& place,
                    double* sums) const {
    const SparseRows& data = source_.data;
    for (std::int64_t k = data.first[row]; k < data.first[row + 1]; ++k) {
      const std::int32_t found = place[data.features[k]];
      if (found < 0) continue;
      const double value = data.values[k];
      const std::size_t first = starts_[found];
      const std::size_t size = starts_[found + 1] - first;
      if (size == norms_.size()) {
        for (std::size_t c = 0; c < size; ++c) sums[c] += value * values_[first + c];
      } else {
        for (std::size_t p = first; p < first + size; ++p) {
          sums[columns_[p]] += value * values_[p];
        }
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
  std::vector<double> norms_;  // squared, and lowered by their share of the error
  double shortest_ = infinity;
  double longest_ = 0;
  std::vector<std::int32_t> features_;  // those that some column has
  std::vector<std::size_t> starts_;     // of each one's entries in the two lists below
  std::vector<std::uint32_t> columns_;  // unused for a feature that is stored for all
  std::vector<double> values_;          // times -2
};

std::unique_ptr<Tile> SparseSource::make_tile(std::vector<Vertex> columns) const {
  return std::make_unique<SparseTile>(*this, columns);
}

}  // namespace

std::unique_ptr<TileSource> make_sparse_source(const SparseRows& data, bool squared) {
  return std::make_unique<SparseSource>(data, squared);
}

}  // namespace hp
