// Orders of the rows.
#pragma once

#include <vector>

#include "../runner.hpp"

namespace hp {

std::vector<Vertex> natural_order(Vertex n_rows);

// Lists the rows so that near ones come together: each aligned run of leaf_size * 2^k
// of them is a cell of a kd-tree.
std::vector<Vertex> spatial_order(const DenseRows& data, std::size_t leaf_size,
                                  Runner& runner);

std::vector<Vertex> inverse(const std::vector<Vertex>& order);

}  // namespace hp
