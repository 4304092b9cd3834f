// What the float32 and the byte tiles share: the exact distances behind both filters.
#pragma once

#include "kernels.hpp"
#include "spatial_order.hpp"

namespace hp {

class EuclideanSource : public TileSource {
 public:
  EuclideanSource(const DenseRows& data, bool squared, Instructions instructions)
      : data(data), squared(squared), kernels(choose_kernels(instructions)) {}

  bool hits_are_exact() const override { return false; }
  bool hits_depend_on_processor() const override { return true; }

  std::vector<Vertex> row_order(Runner& runner) const override {
    return spatial_order(data, tile_width(), runner);
  }

  void fill_distances(Span<MeasuredEdge> pairs, const Vertex* rows) const override {
    for (MeasuredEdge& pair : pairs) {
      pair.length = from_square(square(rows[pair.u], rows[pair.v]));
    }
  }

  double square(Vertex a, Vertex b) const {
    return kernels.squared_distance(data.row(a), data.row(b), data.n_features);
  }

  double from_square(double square) const {
    return squared ? square : std::sqrt(square);
  }

  DenseRows data;
  bool squared;
  Kernels kernels;
};

}  // namespace hp
