// One tree of a gradient boosting, on features that are cut into at most 256 bins.
#pragma once

#include <vector>

#include "types.hpp"

namespace hp {

// A row-major matrix of bin numbers that someone else owns.
struct BinnedRows {
  const std::uint8_t* bins;
  const std::int32_t* n_bins;  // by feature
  std::size_t n_rows;
  std::size_t n_features;

  const std::uint8_t* row(std::size_t index) const { return bins + index * n_features; }
};

// The first two derivatives of the loss by a row's score, or their sums over rows.
struct Slopes {
  double gradient = 0;
  double hessian = 0;
};

struct TreeNode {
  std::int32_t left = 0;  // 0 in a leaf; the right child follows the left one
  std::int32_t feature = 0;
  std::int32_t last_bin = 0;  // the highest bin that goes left
  float value = 0;            // what a leaf adds to the score
};

struct TreeSettings {
  std::size_t max_leaves;
  double ridge;  // the penalty on a leaf's squared value
  double learning_rate;
};

// Grows a tree, and adds its values to the rows' `scores`. The root comes first.
std::vector<TreeNode> grow_tree(const BinnedRows& rows, const Slopes* slopes,
                                const TreeSettings& settings, double* scores);

// Adds the values of a grown tree to the `scores` of other rows.
void add_tree(const BinnedRows& rows, const TreeNode* nodes, double* scores);

}  // namespace hp
