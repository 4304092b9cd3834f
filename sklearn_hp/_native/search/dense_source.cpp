// Euclidean tiles of a dense matrix, filtered by a float32 matrix product.
//
// Let a and b be a row and a column, minus a centre near the tile's columns, and let
// u = 2^-24. Rounding a and b to float32 and summing d products moves -2 a.b by at most
// 2 (d + 3) u |a| |b| to first order, and the additions after it cost under
// 5 u (|a|^2 + |b|^2). Twice these margins are taken off, the first as one more feature
// in the product, so the result never exceeds |a - b|^2. Each tile has its own centre,
// which keeps |b| and so the margin small even when clusters lie far apart.
#include <cmath>

#include "euclidean_source.hpp"

namespace hp {
namespace {

constexpr std::size_t max_columns = 4 * strip_width;
constexpr double norm_error = 10 * 0x1p-24;
constexpr double underflow_error = 0x1p-100;

class DenseSource final : public EuclideanSource {
 public:
  using EuclideanSource::EuclideanSource;

  std::size_t tile_width() const override { return max_columns; }
  std::unique_ptr<Tile> make_tile(std::vector<Vertex> columns) const override;
};

class DenseTile final : public Tile {
 public:
  DenseTile(const DenseSource& source, const std::vector<Vertex>& columns)
      : source_(source),
        n_columns_(columns.size()),
        n_strips_((n_columns_ + strip_width - 1) / strip_width),
        depth_(source.data.n_features + 1),
        product_error_(4 * 0x1p-24 * static_cast<double>(depth_ + 3)),
        values_(n_strips_ * depth_) {
    choose_center(columns);
    pack(columns);
  }

  void scan(Scan& scan) const override {
    alignas(cache_line) TermArrays<max_columns> columns = terms_;
    for (std::size_t c = 0; c < n_columns_; ++c) {
      columns.set_reach(c, scan.column_reach[c]);
    }
    const Reach widest = widest_reach(scan.column_reach);

    scan.floats.resize(panel_height * depth_);
    Rows rows;
    for (std::uint32_t row = 0; row < scan.rows.size(); ++row) {
      add_row(row, widest, scan, rows);
      if (rows.size == panel_height) multiply(rows, columns, scan);
    }
    if (rows.size > 0) multiply(rows, columns, scan);
  }

 private:
  struct Rows {
    TermArrays<panel_height> terms;
    std::uint32_t index[panel_height];  // into Scan::rows
    std::size_t size = 0;
  };

  // The median of three columns in each feature, which one outlier cannot drag away.
  void choose_center(const std::vector<Vertex>& columns) {
    const double* a = source_.data.row(columns[n_columns_ / 4]);
    const double* b = source_.data.row(columns[n_columns_ / 2]);
    const double* c = source_.data.row(columns[3 * n_columns_ / 4]);
    center_.resize(source_.data.n_features);
    for (std::size_t f = 0; f < center_.size(); ++f) {
      center_[f] = std::clamp(c[f], std::min(a[f], b[f]), std::max(a[f], b[f]));
    }
  }

  double center(Vertex row, float* out) const {
    return source_.kernels.center(source_.data.row(row), center_.data(), center_.size(),
                                  out);
  }

  void pack(const std::vector<Vertex>& columns) {
    std::vector<float> centered(strip_width * depth_);
    for (std::size_t strip = 0; strip < n_strips_; ++strip) {
      const std::size_t first = strip * strip_width;
      const std::size_t width = std::min(strip_width, n_columns_ - first);
      for (std::size_t c = 0; c < width; ++c) {
        const double norm = center(columns[first + c], &centered[c * depth_]);
        centered[c * depth_ + depth_ - 1] = static_cast<float>(std::sqrt(norm));
        terms_.norms[first + c] = static_cast<float>(norm * (1 - norm_error));
        radius_ = std::max(radius_, std::sqrt(norm));
      }
      for (std::size_t f = 0; f < depth_; ++f) {
        float* out = values_[strip * depth_ + f].values;
        for (std::size_t c = 0; c < width; ++c) out[c] = -2 * centered[c * depth_ + f];
      }
    }
  }

  // Puts a row into the panel, unless the ball around the columns is out of its reach.
  void add_row(std::uint32_t row, const Reach& widest, Scan& scan, Rows& rows) const {
    float* values = &scan.floats[rows.size * depth_];
    const double norm = center(scan.rows[row], values);
    const double from_center = std::sqrt(norm);
    const double clearance = from_center - radius_ - 0x1p-28 * from_center;
    const Reach& reach = scan.row_reach[row];
    if (clearance > 0 && (source_.squared ? clearance * clearance : clearance) >
                             joint_reach(reach, widest)) {
      return;
    }

    values[depth_ - 1] = static_cast<float>(from_center * product_error_ / 2);
    rows.terms.norms[rows.size] =
        static_cast<float>(norm * (1 - norm_error) - underflow_error);
    rows.terms.set_reach(rows.size, reach);
    rows.index[rows.size++] = row;
  }

  // Collects the hits of the panel's rows, and empties it.
  void multiply(Rows& rows, const TermArrays<max_columns>& columns, Scan& scan) const {
    // A bound that is off by under 1/256 of itself ranks pairs well enough.
    const auto close_share =
        static_cast<float>(128 * (product_error_ + 2 * norm_error));
    Operands<float> operands{{}, nullptr,         depth_, rows.terms.from(0),
                             {}, source_.squared, nullptr};
    for (std::size_t r = 0; r < panel_height; ++r) {
      operands.rows[r] = &scan.floats[r * depth_];
    }
    Block block;
    for (std::size_t strip = 0; strip < n_strips_; ++strip) {
      const auto first = static_cast<std::uint32_t>(strip * strip_width);
      operands.strip = values_[strip * depth_].values;
      operands.of_columns = columns.from(first);
      source_.kernels.multiply(operands, block);
      block.drain(rows.size, [&](int r, int c) {
        const double square = std::max(block.squares[r][c], 0.0f);
        const double norms = rows.terms.norms[r] + terms_.norms[first + c] + 0x1p-80;
        scan.hits.push_back({rows.index[r], first + c, source_.from_square(square),
                             square > close_share * norms});
      });
    }
    rows.size = 0;
  }

  const DenseSource& source_;
  std::size_t n_columns_;
  std::size_t n_strips_;
  std::size_t depth_;  // the features, and one more for the margin
  double product_error_;
  std::vector<double> center_;
  double radius_ = 0;                      // of the columns around the centre
  AlignedVector<StripRow<float>> values_;  // centred, times -2; strip by strip
  TermArrays<max_columns> terms_;
};

std::unique_ptr<Tile> DenseSource::make_tile(std::vector<Vertex> columns) const {
  return std::make_unique<DenseTile>(*this, columns);
}

}  // namespace

std::unique_ptr<TileSource> make_dense_source(const DenseRows& data, bool squared,
                                              Instructions instructions) {
  return std::make_unique<DenseSource>(data, squared, instructions);
}

}  // namespace hp
