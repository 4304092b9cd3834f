// Tiles whose distances the host computes, for every metric without a kernel here.
#include "spatial_order.hpp"
#include "tile_source.hpp"

namespace hp {
namespace {

void fill_block(const Host& host, const std::vector<Vertex>& rows,
                const std::vector<Vertex>& columns, std::vector<double>& block) {
  block.resize(rows.size() * columns.size());
  if (!host.distances(host.context, rows.data(), rows.size(), columns.data(),
                      columns.size(), block.data())) {
    throw Stopped();
  }
}

// Returns the index of `row` in `rows`, after adding it if it is new.
std::size_t include(std::vector<Vertex>& rows, Vertex row) {
  const std::size_t index = std::find(rows.begin(), rows.end(), row) - rows.begin();
  if (index == rows.size()) rows.push_back(row);
  return index;
}

class HostTile final : public Tile {
 public:
  HostTile(const Host& host, std::vector<Vertex> columns)
      : host_(host), columns_(std::move(columns)) {}

  void scan(Scan& scan) const override {
    fill_block(host_, scan.rows, columns_, scan.doubles);
    for (std::size_t row = 0; row < scan.rows.size(); ++row) {
      scan.keep_wanted(row, 0, {&scan.doubles[row * columns_.size()], columns_.size()});
    }
  }

 private:
  const Host& host_;
  std::vector<Vertex> columns_;
};

class HostSource final : public TileSource {
 public:
  HostSource(const Host& host, Vertex n_rows) : host_(host), n_rows_(n_rows) {}

  std::size_t tile_width() const override { return 384; }
  std::vector<Vertex> row_order(Runner&) const override {
    return natural_order(n_rows_);
  }
  bool hits_are_exact() const override { return true; }

  std::unique_ptr<Tile> make_tile(std::vector<Vertex> columns) const override {
    return std::make_unique<HostTile>(host_, std::move(columns));
  }

  // The host computes only whole blocks, and each call is expensive. Small blocks
  // around a few dozen pairs waste the least.
  void fill_distances(Span<MeasuredEdge> pairs, const Vertex* rows) const override {
    std::vector<double> block;
    for (std::size_t first = 0; first < pairs.size;) {
      std::vector<Vertex> block_rows, block_columns;
      std::vector<std::pair<std::size_t, std::size_t>> cells;
      for (std::size_t k = first; k < pairs.size && block_rows.size() < 32; ++k) {
        cells.emplace_back(include(block_rows, rows[pairs[k].u]),
                           include(block_columns, rows[pairs[k].v]));
      }
      fill_block(host_, block_rows, block_columns, block);
      for (const auto& [row, column] : cells) {
        pairs[first++].length = block[row * block_columns.size() + column];
      }
    }
  }

 private:
  Host host_;
  Vertex n_rows_;
};

}  // namespace

std::unique_ptr<TileSource> make_host_source(const Host& host, Vertex n_rows) {
  return std::make_unique<HostSource>(host, n_rows);
}

}  // namespace hp
