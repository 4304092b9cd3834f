// Euclidean tiles of a wide dense matrix, filtered by a product of bytes. The pairs
// that pass are filtered again, one by one, by a product of 12-bit integers.
//
// Let a and b be two rows minus a common centre. Each is rounded to a scale of its own
// times small integers, a = a' + e, so the product a'.b' is exact. Then
// a.b = a'.b' + e_a.b + a'.e_b, and 2 |x| |y| <= t |x|^2 + |y|^2 / t for any t > 0. So
//
//   |a - b|^2 >= floor(a) + floor(b) - 2 a'.b',
//   floor(a) = |a|^2 - t max(|a|, |a'|)^2 - |e_a|^2 / t,
//
// which is tightest where t is |e| / |a|. The float32 steps after the product cost
// under 2^-21 of the terms' sizes, and twice that is taken off each floor.
#include "../large_pages.hpp"
#include "euclidean_source.hpp"

namespace hp {
namespace {

constexpr std::size_t max_columns = 4 * strip_width;
// Up to here, a sum of products of bytes fits in 32 bits.
constexpr std::size_t max_features = 1 << 15;
// Products of two scales stay normal numbers.
constexpr double least_scale = 0x1p-60;
constexpr double underflow_error = 0x1p-100;

// In timings, bytes beat floats from these sizes on, as long as the filter lets through
// at most max_passed sampled rows for each probe. Even a perfect filter passes three.
constexpr std::size_t min_features = 96;
constexpr Vertex min_rows = 8000;
constexpr Vertex n_sampled = 1024;
constexpr std::size_t n_probes = 16;
constexpr std::size_t max_passed = 24;

std::size_t depth_of(const DenseRows& data) {
  return (data.n_features + 7) / 8 * 2;
}

struct RoundedRow {
  float scale;
  float floor;
  float margin;      // |a|^2 minus the floor
  std::int32_t sum;  // of its integers
};

// Rows minus their centre, each rounded to integers of at most `largest` in size.
template <class Integer>
class RoundedRows {
 public:
  RoundedRows(const DenseRows& data, const std::vector<double>& center,
              const std::vector<Vertex>& sample, int largest)
      : data_(data), center_(center), largest_(largest), stride_(4 * depth_of(data)) {
    double errors = 0, norms = underflow_error;
    std::vector<Integer> unused(stride_);
    for (const Vertex row : sample) {
      const Sums sums = round(row, unused.data());
      errors += sums.error;
      norms += sums.norm;
    }
    t_ = std::max(std::sqrt(errors / norms), 0x1p-12);
  }

  // Rounds one row without keeping it.
  RoundedRow try_row(Vertex row) const {
    return describe(round(row, std::vector<Integer>(stride_).data()));
  }

  void round_all(Runner& runner) {
    integers_.resize(data_.n_rows * stride_);
    rows_.resize(data_.n_rows);
    runner.run_ranges(data_.n_rows, max_columns, [&](auto first, auto last) {
      for (std::size_t row = first; row < last; ++row) {
        rows_[row] =
            describe(round(static_cast<Vertex>(row), &integers_[row * stride_]));
      }
    });
  }

  const RoundedRow& operator[](Vertex row) const { return rows_[row]; }

  // Padded with zeros to an even number of quads.
  const Integer* integers(Vertex row) const { return &integers_[row * stride_]; }

 private:
  struct Sums {
    float scale;
    std::int32_t integers;
    double norm;  // these three are squared
    double rounded_norm;
    double error;
  };

  Sums round(Vertex row, Integer* out) const {
    const double* values = data_.row(row);
    double farthest = 0;
    for (std::size_t f = 0; f < data_.n_features; ++f) {
      farthest = std::max(farthest, std::abs(values[f] - center_[f]));
    }
    Sums sums{static_cast<float>(std::max(farthest / largest_, least_scale)), 0, 0, 0,
              0};
    const double scale = sums.scale, per_scale = 1 / scale;
    for (std::size_t f = 0; f < data_.n_features; ++f) {
      const double value = values[f] - center_[f];
      // Truncation rounds to the nearest integer once the number is positive.
      const int steps = static_cast<int>(value * per_scale + 4096.5) - 4096;
      const double kept = scale * steps;
      out[f] = static_cast<Integer>(steps);
      sums.integers += steps;
      sums.norm += value * value;
      sums.rounded_norm += kept * kept;
      sums.error += (value - kept) * (value - kept);
    }
    return sums;
  }

  RoundedRow describe(const Sums& sums) const {
    const double larger = std::max(sums.norm, sums.rounded_norm);
    double margin = t_ * larger + sums.error / t_;
    margin += 0x1p-20 * (larger + margin) + underflow_error;
    return {sums.scale, static_cast<float>(sums.norm - margin),
            static_cast<float>(margin), sums.integers};
  }

  const DenseRows& data_;
  const std::vector<double>& center_;
  int largest_;
  std::size_t stride_;
  double t_;
  LargeVector<Integer> integers_;
  std::vector<RoundedRow> rows_;
};

std::vector<Vertex> spaced_sample(Vertex n_rows) {
  std::vector<Vertex> sample(std::min(n_rows, n_sampled));
  for (std::size_t k = 0; k < sample.size(); ++k) {
    sample[k] = static_cast<Vertex>(k * n_rows / sample.size());
  }
  return sample;
}

std::vector<double> mean_of(const DenseRows& data, const std::vector<Vertex>& rows) {
  std::vector<double> mean(data.n_features, 0);
  for (const Vertex row : rows) {
    for (std::size_t f = 0; f < data.n_features; ++f)
      mean[f] += data.row(row)[f] / rows.size();
  }
  return mean;
}

class ByteSource final : public EuclideanSource {
 public:
  ByteSource(const DenseRows& rows, bool is_squared, Instructions instructions)
      : EuclideanSource(rows, is_squared, instructions),
        sample(spaced_sample(data.n_rows)),
        center(mean_of(data, sample)),
        bytes(data, center, sample, kernels.largest_byte),
        shorts(data, center, sample, largest_short) {}

  std::size_t tile_width() const override { return max_columns; }
  std::unique_ptr<Tile> make_tile(std::vector<Vertex> columns) const override;

  // Whether the margin is small beside the differences between a row's near neighbours.
  // It is not in tight clusters, or where a few features have most of the variance.
  bool is_selective() const {
    std::vector<double> margins, squares(sample.size()), nearest(3);
    for (const Vertex row : sample) margins.push_back(bytes.try_row(row).margin);
    std::size_t n_passed = 0;
    for (std::size_t probe = 0; probe < n_probes; ++probe) {
      const std::size_t own = probe * sample.size() / n_probes;
      for (std::size_t k = 0; k < sample.size(); ++k)
        squares[k] = square(sample[own], sample[k]);
      std::partial_sort_copy(squares.begin(), squares.end(), nearest.begin(),
                             nearest.end());
      for (std::size_t k = 0; k < sample.size(); ++k) {
        n_passed += squares[k] - margins[own] - margins[k] <= nearest.back();
      }
    }
    return n_passed <= n_probes * max_passed;
  }

  std::vector<Vertex> sample;
  std::vector<double> center;
  RoundedRows<std::int8_t> bytes;
  RoundedRows<std::int16_t> shorts;
};

class ByteTile final : public Tile {
 public:
  ByteTile(const ByteSource& source, std::vector<Vertex> columns)
      : source_(source),
        columns_(std::move(columns)),
        depth_(depth_of(source.data)),
        raised_by_(source.kernels.largest_byte + 1),
        values_((columns_.size() + strip_width - 1) / strip_width * depth_) {
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      terms_.norms[c] = source.bytes[columns_[c]].floor;
      terms_.scales[c] = -2 * source.bytes[columns_[c]].scale;
      const std::int8_t* bytes = source.bytes.integers(columns_[c]);
      for (std::size_t f = 0; f < 4 * depth_; ++f) {
        Quad& quad = values_[c / strip_width * depth_ + f / 4].values[c % strip_width];
        quad.bytes[f % 4] = static_cast<std::uint8_t>(bytes[f] + raised_by_);
      }
    }
  }

  void scan(Scan& scan) const override {
    alignas(cache_line) TermArrays<max_columns> columns = terms_;
    for (std::size_t c = 0; c < columns_.size(); ++c)
      columns.set_reach(c, scan.column_reach[c]);
    for (std::uint32_t top = 0; top < scan.rows.size(); top += panel_height) {
      multiply(top, columns, scan);
    }
  }

 private:
  // Collects the hits of the panel that starts at scan.rows[top].
  void multiply(std::uint32_t top, const TermArrays<max_columns>& columns,
                Scan& scan) const {
    const std::size_t n_rows = std::min(panel_height, scan.rows.size() - top);
    TermArrays<panel_height> rows;
    std::int32_t starts[panel_height];
    Operands<Quad> operands{{}, nullptr,         depth_, rows.from(0),
                            {}, source_.squared, starts};
    for (std::size_t r = 0; r < panel_height; ++r) {
      // A short panel repeats its last row.
      const std::size_t k = top + std::min(r, n_rows - 1);
      const RoundedRow& row = source_.bytes[scan.rows[k]];
      operands.rows[r] =
          reinterpret_cast<const Quad*>(source_.bytes.integers(scan.rows[k]));
      rows.norms[r] = row.floor;
      rows.scales[r] = row.scale;
      rows.set_reach(r, scan.row_reach[k]);
      starts[r] = -raised_by_ * row.sum;
    }
    Block block;
    for (std::uint32_t first = 0; first < columns_.size(); first += strip_width) {
      operands.strip = values_[first / strip_width * depth_].values;
      operands.of_columns = columns.from(first);
      source_.kernels.multiply_bytes(operands, block);
      block.drain(n_rows, [&](int r, int c) { look_closer(top + r, first + c, scan); });
    }
  }

  void look_closer(std::uint32_t row, std::uint32_t column, Scan& scan) const {
    const auto& shorts = source_.shorts;
    const Vertex u = scan.rows[row], v = columns_[column];
    const auto product = static_cast<double>(source_.kernels.multiply_shorts(
        shorts.integers(u), shorts.integers(v), 4 * depth_));
    const double square = std::max(double{shorts[u].floor} + shorts[v].floor -
                                       2 * product * shorts[u].scale * shorts[v].scale,
                                   0.0);
    const double distance = source_.from_square(square);
    if (distance > joint_reach(scan.row_reach[row], scan.column_reach[column])) return;
    // A bound that is off by under 1/256 of itself ranks pairs well enough.
    scan.hits.push_back(
        {row, column, distance, square > 256 * (shorts[u].margin + shorts[v].margin)});
  }

  const ByteSource& source_;
  std::vector<Vertex> columns_;
  std::size_t depth_;
  int raised_by_;
  AlignedVector<StripRow<Quad>> values_;  // strip by strip
  TermArrays<max_columns> terms_;
};

std::unique_ptr<Tile> ByteSource::make_tile(std::vector<Vertex> columns) const {
  return std::make_unique<ByteTile>(*this, std::move(columns));
}

}  // namespace

std::unique_ptr<TileSource> make_byte_source(const DenseRows& data, bool squared,
                                             Instructions instructions,
                                             bool only_if_faster, Runner& runner) {
  const bool may_be_faster = instructions != Instructions::plain &&
                             data.n_features >= min_features && data.n_rows >= min_rows;
  if (data.n_features > max_features || (only_if_faster && !may_be_faster))
    return nullptr;
  auto source = std::make_unique<ByteSource>(data, squared, instructions);
  if (only_if_faster && !source->is_selective()) return nullptr;
  source->bytes.round_all(runner);
  source->shorts.round_all(runner);
  return source;
}

}  // namespace hp
